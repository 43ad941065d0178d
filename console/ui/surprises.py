"""Errors that nobody expected, on any thread: each is logged and shown, and the console goes on."""

import contextlib
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

from console import paths
from console.i18n import _
from console.ui.widgets import Banner, button, open_file

log = logging.getLogger(__name__)

_LONGEST_CAUSE = 200


def log_path() -> Path:
    return paths.home() / "honbu.log"


@contextlib.contextmanager
def watching(announce: Callable[[str], object]) -> Iterator[None]:
    """Announces, on the failing thread, what nothing caught and what a job failed with.

    Links, feeds and layers catch their own errors, and have banners of their own.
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


class SurpriseBanner(Banner):
    """Not a message box: an error that recurs every second would lock staff out."""

    def __init__(self) -> None:
        super().__init__("alarm", button(_("Open the log"), lambda: open_file(self, log_path())))
        if layout := self.layout():
            layout.addWidget(button(_("Close"), self.hide))

    def report(self, cause: str) -> None:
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
