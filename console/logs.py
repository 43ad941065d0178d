"""Where the log goes: standard error, and a file that rotates."""

import contextlib
import logging
from collections.abc import Iterator
from logging.handlers import RotatingFileHandler
from pathlib import Path

_FILE_BYTES, _OLDER_FILES = 2**22, 4


@contextlib.contextmanager
def logging_to(path: Path | None, level: int = logging.INFO) -> Iterator[None]:
    """Log to standard error, and to a rotating file, for the length of the block.

    `level` applies to Honbu's own messages. A file that cannot be written is reported and skipped.
    """
    root, own = logging.getLogger(), logging.getLogger("console")
    handlers: list[logging.Handler] = [logging.StreamHandler()]
    try:
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            handlers.append(RotatingFileHandler(path, "a", _FILE_BYTES, _OLDER_FILES, "utf-8"))
    except OSError as error:
        own.warning("%s cannot be written: %s", path, error.strerror)
    own.setLevel(level)
    for handler in handlers:
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        root.addHandler(handler)
    try:
        yield
    finally:
        own.setLevel(logging.NOTSET)
        for handler in handlers:
            root.removeHandler(handler)
            handler.close()
