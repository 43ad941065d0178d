"""The dialog that downloads the home region's map, and hands it to the atlas."""

from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QLineEdit, QWidget

from console import times
from console.atlas.download import (
    ExtractDownload,
    extract_address,
    is_usual_address,
    last_download,
    unfinished_address,
)
from console.errors import HonbuError
from console.geo.home_area import home_code
from console.i18n import _
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, row


class DownloadDialog(LongWorkDialog):
    """An address that staff may change, and a download that starts only when they ask."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, _("Download the map"))
        self._session = session
        self.resize(640, 240)
        usual = extract_address(code) if (code := home_code()) else ""
        # Another region's unfinished download is of no use once the home area has changed.
        own = "" if is_usual_address(unfinished := unfinished_address()) else unfinished
        self.address = QLineEdit(own or usual)
        self.address.setAccessibleName(_("Web address"))
        self.start = button("", self._download, "primary")
        self.reuse = button("", lambda: self._build_from(last) if last else None)
        self.reuse.hide()
        self.bar.setTextVisible(True)
        about = _(
            "This downloads OpenStreetMap's data for your region, which is some hundreds of "
            "megabytes. If it is stopped or breaks off, it goes on from there next time."
        )
        self.setLayout(
            column(
                label(about, wrap=True),
                row(label(_("Web address")), self.address),
                self.bar,
                self.outcome,
                STRETCH,
                row(self.reuse, STRETCH, self.leave, self.start),
                margin=12,
                spacing=8,
            )
        )
        if last := last_download():
            when = times.clock_text(datetime.fromtimestamp(last.stat().st_mtime, times.JST))
            self.reuse.setText(_("Use {name}, of {date}").format(name=last.name, date=when[:10]))
            self.reuse.show()
        self.address.textChanged.connect(self._name_the_button)
        self._name_the_button()

    def set_busy(self, is_busy: bool) -> None:
        """Lock the address while the download runs."""
        super().set_busy(is_busy)
        for control in (self.address, self.start, self.reuse):
            control.setEnabled(not is_busy)
        self._name_the_button()

    def _name_the_button(self) -> None:
        try:
            kept = ExtractDownload(self.address.text()).bytes_kept
        except HonbuError:  # pressing the button says what is wrong
            kept = 0
        going_on = _("Go on from {megabytes:,.0f} MB").format(megabytes=kept / 1e6)
        self.start.setText(going_on if kept else _("Download"))

    def _download(self) -> None:
        url = self.address.text()
        self.work(
            lambda progress: ExtractDownload(url).run(
                lambda done, size: progress(done, size or done)
            ),
            self._build_from,
        )

    def _build_from(self, extract: Path) -> None:
        self.accept()
        self._session.atlas_requested.emit([extract])
