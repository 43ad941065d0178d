"""Shows the QR code by which phones get the reporting page."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from console.fetching import is_loopback
from console.i18n import _
from console.server.access import Grant, Tokens
from console.server.manager import ServerManager
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.qr_code import qr_code
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, check_box, column, label, row, show_text


class InvitationDialog(WorkingDialog):
    """Issues a token that can only report, starting the room's server if need be."""

    def __init__(
        self, parent: QWidget, session: Session, hosting: ServerManager, profile: str | None
    ) -> None:
        super().__init__(parent, session, _("Let phones report"))
        self.resize(780, 460)
        self._hosting, self._choice = hosting, hosting.choice_for(session.store, profile)
        self._token = ""
        self.name = QLineEdit(placeholderText=_("such as: shelter managers"))
        self.tls = check_box(_("Encrypt (needed for personal data)"), self._choice.tls)
        self.origin = QComboBox()
        self.issue = button("", self._issue, "primary")
        self.advice, self.address = label(wrap=True), label(tone="muted", wrap=True)
        self.code = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.code.setMinimumWidth(340)
        self._form = QFormLayout()
        self._form.addRow(_("Who it is for"), self.name)
        self._form.addRow("", self.tls)
        self._form.addRow(_("Network"), self.origin)
        purpose = _(
            "A phone on this network scans the code, and needs no app. It can only report, and see "
            "the public situation. To cut it off, revoke its token under Serve the room."
        )
        left = column(label(purpose, wrap=True), self._form, self.advice, STRETCH, spacing=12)
        self.lay_out(row(left, column(self.code, self.address), spacing=20), buttons=(self.issue,))
        self.tls.toggled.connect(self._show_code)
        self.origin.currentIndexChanged.connect(self._show_code)
        self._show_server("")

    def _issue(self) -> None:
        hosting, store = self._hosting, self.session.store
        grant = Grant(self.name.text().strip(), report=True)
        serving = replace(self._choice, tls=self.tls.isChecked())

        def issue() -> str:
            hosting.start(store, serving)
            return Tokens(store).issue(grant)

        if not grant.name:
            self.on_failed(_("Say who it is for. That is recorded with their reports."))
        elif not self.job.is_busy:  # a superseded token would be issued but never shown
            self.work(issue, self._show_server)

    def _show_server(self, token: str) -> None:
        self._token, server = token, self._hosting.server_of(self.session.store)
        self.issue.setText(_("Make a code") if server else _("Start serving, and make a code"))
        self._form.setRowVisible(self.tls, server is None)
        if server and not self.origin.count():
            self.tls.setChecked(bool(server.fingerprint))
            self.origin.addItems(server.origins)
        self._form.setRowVisible(self.origin, self.origin.count() > 1)
        self._show_code()

    def _show_code(self) -> None:
        lines = [
            _(
                "Encrypted: phones warn about the certificate. Out of reach they keep their reports, "
                "but cannot open the page again once it is closed."
            )
            if self.tls.isChecked()
            else _(
                "Not encrypted: the page also opens out of reach, but others on this network could "
                "read the reports. Use a network of your own."
            )
        ]
        if is_loopback(self._choice.host):
            lines.append(_("The server is set to this computer only, so no phone can reach it."))
        address = self._token and f"{self.origin.currentText()}/report#token={self._token}"
        if address:
            lines.append(_("This code cannot be shown again. You can make another at any time."))
            self.code.setPixmap(qr_code(address, scale=8))
        show_text(self.address, address)
        self.advice.setText("\n\n".join(lines))
