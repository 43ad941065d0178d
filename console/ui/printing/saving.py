"""Asks for a file's name, writes it off the UI thread, and says how that went."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from console.i18n import _
from console.ui.kit.choosers import choose_name
from console.ui.kit.jobs import Job
from console.ui.kit.widgets import Banner, button, open_file, tell
from console.ui.printing.documents import require_suffix

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_NOT_IN_A_NAME = re.compile(r'[\\/:*?"<>|.\s]+')
_FORMATS = {".pdf": "PDF", ".xlsx": "Excel", ".csv": "CSV"}


class SaveBanner(Banner):
    """A banner that saves or prints in the background, and then offers to open the file."""

    def __init__(self) -> None:
        super().__init__("panel", button(_("Open the file"), self._open))
        self._saved: Path | None = None
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._on_saved)
        self._job.failed.connect(self._on_failed)

    def ask(self, name: str, suffixes: Sequence[str], write: Callable[[Path], object]) -> None:
        """Ask where to save, proposing `name`, and then call `write` with the path."""
        choose_name(
            self.window(),
            _("Save as…"),
            lambda path: self._save(path, suffixes, write),
            Path(_NOT_IN_A_NAME.sub("_", name) + suffixes[0]),
            ";;".join(f"{_FORMATS[suffix]} (*{suffix})" for suffix in suffixes),
        )

    def ask_printer(self, send: Callable[["QPrinter"], object]) -> None:
        """Ask for a printer, and then call `send` with it."""
        from console.ui.printing.printer import choose_printer

        def start(printer: "QPrinter") -> None:
            self._tell(_("Printing…"), None)
            self._job.submit(lambda: send(printer) and None)

        choose_printer(self.window(), start)

    def _save(self, path: Path, suffixes: Sequence[str], write: Callable[[Path], object]) -> None:
        def work() -> Path:
            require_suffix(path, suffixes)
            write(path)
            return path

        self._tell(_("Saving {path}…").format(path=path), None)
        self._job.submit(work)

    def _on_saved(self, path: Path | None) -> None:
        self._tell(_("Saved {path}").format(path=path) if path else _("Sent to the printer."), path)

    def _on_failed(self, cause: str) -> None:
        self._tell("", None)
        tell(self.window(), cause)

    def _tell(self, text: str, saved: Path | None) -> None:
        assert self.action
        self._saved = saved
        self.action.setEnabled(saved is not None)
        self.say(text)

    def _open(self) -> None:
        if self._saved:
            open_file(self, self._saved)
