"""Errors that nobody expected, on any thread: each is logged and shown, and the console goes on."""

import contextlib
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from console import paths
from console.i18n import _
from console.ui.kit.widgets import Banner, button, open_file

log = logging.getLogger(__name__)

_LONGEST_CAUSE = 200


def log_path() -> Path:
    """Return the path of the window's log file."""
    return paths.home() / "honbu.log"


@contextlib.contextmanager
def reporting_errors(announce: Callable[[str], object]) -> Iterator[None]:
    """Log and announce uncaught errors and failed jobs, for the length of the block.

    `announce` runs on the failing thread. Links, feeds and layers catch their own errors, and have
    banners of their own.
    """
    hooks, own = (sys.excepthook, threading.excepthook), logging.getLogger("console.ui")
    sys.excepthook = lambda _kind, error, _trace: _log(error)
    threading.excepthook = lambda failure: _log(failure.exc_value)
    own.addHandler(relay := _Relay(announce))
    try:
        yield
    finally:
        own.removeHandler(relay)
        sys.excepthook, threading.excepthook = hooks


class UnexpectedErrorBanner(Banner):
    """The banner that shows an unexpected error.

    A message box would lock staff out if the error recurred every second.
    """

    def __init__(self) -> None:
        super().__init__("alarm", button(_("Open the log"), lambda: open_file(self, log_path())))
        if layout := self.layout():
            layout.addWidget(button(_("Close"), self.hide))

    def report(self, cause: str) -> None:
        """Show an error's cause, shortened to fit."""
        text = _("Something went wrong, so check that your last step took effect: {cause}")
        self.say(text.format(cause=cause[:_LONGEST_CAUSE]))


class _Relay(logging.Handler):
    def __init__(self, announce: Callable[[str], object]) -> None:
        super().__init__(logging.ERROR)
        self._announce = announce

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info:
            self._announce(repr(record.exc_info[1]))


def _log(error: BaseException | None) -> None:
    if not isinstance(error, SystemExit):  # one way for a thread to end itself
        log.error("unexpected error", exc_info=error)
