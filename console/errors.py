"""The errors whose message is written for the user."""

import contextlib
from collections.abc import Iterator
from pathlib import Path


class HonbuError(Exception):
    """An error that the user can put right.

    Its message names the cause.
    """


class CancelledError(HonbuError):
    """Raised when the user stops a long job, which leaves nothing half done."""


@contextlib.contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Put a file's path before the message of a HonbuError in the block, which keeps its type."""
    try:
        yield
    except HonbuError as error:
        if not isinstance(error, CancelledError):
            error.args = (f"{path}: {error}",)
        raise
