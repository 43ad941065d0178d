"""Makes this console the room's server, and shows others how to reach it."""

from dataclasses import replace

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from console.i18n import _
from console.server.manager import ServerManager
from console.server.network import EVERYWHERE, own_addresses
from console.server.tls import fingerprint_text
from console.ui.features.network.tokens import TokenList
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    check_box,
    column,
    frame,
    label,
    row,
    set_tone,
    show_text,
)


class ServingDialog(WorkingDialog):
    """The dialog that starts and stops this console's server, and manages its tokens."""

    def __init__(
        self, parent: QWidget, session: Session, hosting: ServerManager, profile: str | None
    ) -> None:
        super().__init__(parent, session, _("Serve the room"))
        self.resize(1000, 560)
        self._hosting = hosting
        self._choice = choice = hosting.choice_for(session.store, profile)
        self.host = QComboBox()
        self.host.addItem(_("Every network of this computer"), EVERYWHERE)
        for address in own_addresses():
            self.host.addItem(address, address)
        self.host.addItem(_("This computer only"), "127.0.0.1")
        self.host.setCurrentIndex(max(self.host.findData(choice.host), 0))
        self.name = QLineEdit(choice.name, placeholderText=_("this computer's name"))
        self.port, self.tcp_port = (
            QSpinBox(maximum=65535, value=n) for n in (choice.port, choice.tcp_port)
        )
        self.tls = check_box(_("Encrypt (needed for personal data)"), choice.tls)
        self.announce = check_box(_("Let other consoles find it"), choice.announce)
        self.allow = QLineEdit(
            " ".join(choice.allow), placeholderText=_("none, or such as 192.168.1.20")
        )
        form = QFormLayout()
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(_("Serve"), self.host)
        form.addRow(_("Name"), self.name)
        form.addRow(_("Port"), row(self.port, STRETCH))
        form.addRow("", self.tls)
        form.addRow("", self.announce)
        form.addRow(label(_("Only for older MISP systems, which cannot use a token:"), "muted"))
        form.addRow(_("Their addresses"), self.allow)
        form.addRow(_("Their port"), row(self.tcp_port, STRETCH))
        self.settings = frame(form)
        self.state, self.addresses = label(tone="heading"), label(wrap=True)
        self.copy = button(_("Copy the address"), self._copy, glyph="content-copy")
        self.switch = button("", self._switch, "primary")
        self.tokens = TokenList(self, self._page_address)
        left = column(self.state, self.settings, self.addresses, row(self.copy, STRETCH), STRETCH)
        sides = row(left, self.tokens, spacing=20)
        sides.setStretch(0, 1)
        sides.setStretch(1, 1)
        self.lay_out(sides, buttons=(self.switch,))
        self._update()

    def on_failed(self, cause: str) -> None:
        """Show the cause, and whether the server is running."""
        super().on_failed(cause)
        self._update()

    def _switch(self) -> None:
        hosting, store = self._hosting, self.session.store
        serving = replace(
            self._choice,
            host=self.host.currentData(),
            port=self.port.value(),
            tcp_port=self.tcp_port.value(),
            allow=self.allow.text().replace(",", " ").replace("、", " ").split(),
            tls=self.tls.isChecked(),
            announce=self.announce.isChecked(),
            name=self.name.text().strip(),
        )
        is_running = bool(hosting.server_of(store))
        self.switch.setEnabled(False)
        self.work(
            lambda: hosting.stop(store) if is_running else hosting.start(store, serving),
            lambda _nothing: self._update(),
        )

    def _update(self) -> None:
        server = self._hosting.server_of(self.session.store)
        self.state.setText(_("This console is serving the room") if server else _("Not serving"))
        self.switch.setText(_("Stop serving") if server else _("Start serving"))
        self.switch.setEnabled(True)
        set_tone(self.switch, "" if server else "primary")
        self.settings.setEnabled(not server)
        self.copy.setVisible(bool(server))
        lines = []
        if server:
            lines += [
                _("Consoles: {address}").format(address=f"{origin}/misp")
                for origin in server.origins
            ]
            lines.append(_("Phones: {address}").format(address=f"{server.origins[0]}/"))
            lines.append(f"QGIS (WFS): {server.origins[0]}/wfs")
            lines += [_("Raw TCP: {address}").format(address=server.tcp_url)] * bool(server.tcp_url)
            if server.fingerprint:
                lines += [_("Fingerprint:"), fingerprint_text(server.fingerprint)]
            lines.append(server.warning)
        others = [other for other in self._hosting.servers.values() if other is not server]
        also = _("Also serving {store} at {address}")
        lines += [
            also.format(store=other.store.path.name, address=other.origins[0]) for other in others
        ]
        show_text(self.addresses, "\n".join(filter(None, lines)))

    def _copy(self) -> None:
        if server := self._hosting.server_of(self.session.store):
            QGuiApplication.clipboard().setText(server.http_url)

    def _page_address(self) -> str:
        server = self._hosting.server_of(self.session.store)
        return server.origins[0] if server else ""
