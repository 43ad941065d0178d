"""Files that are written whole or not at all."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from console.errors import HonbuError
from console.i18n import _


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the place of `path` only if the block ends well."""
    try:
        # A folder of its own, since some writers leave journals beside their file.
        with tempfile.TemporaryDirectory(
            prefix=".honbu-", dir=path.parent, ignore_cleanup_errors=True
        ) as folder:
            draft = Path(folder, path.name)
            yield draft
            with draft.open("rb+") as written:  # it is often a USB stick, about to be pulled
                os.fsync(written.fileno())
            draft.replace(path)
    except OSError as error:
        message = _("{path} cannot be written: {cause}")
        if isinstance(error, PermissionError) and path.is_file():
            message = _("{path} cannot be replaced. Is it open in another program? ({cause})")
        raise HonbuError(message.format(path=path, cause=error.strerror or error)) from error
