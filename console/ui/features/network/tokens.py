"""Issues and revokes the tokens that open this store's server."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLabel, QLineEdit, QTreeWidgetItem, QWidget

from console.i18n import _
from console.server.access import Grant, Tokens
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.qr_code import qr_code
from console.ui.kit.widgets import STRETCH, ask, button, column, label, listing, row, show_text


class TokenList(QWidget):
    """The list of issued tokens, with a form that issues another."""

    def __init__(self, dialog: WorkingDialog, page_address: Callable[[], str]) -> None:
        super().__init__()
        self._dialog, self._page_address = dialog, page_address
        self._tokens = Tokens(dialog.session.store)
        self.grants = listing(_("Name"), _("May"), _("Organisation"))
        self.name = QLineEdit(placeholderText=_("the desk or office that will use it"))
        self.organisation = QLineEdit(placeholderText=_("its organisation (optional)"))
        self.write = QCheckBox(_("May write"))
        self.personal = QCheckBox(_("May have personal data"))
        self.token, self.advice = label(tone="title", wrap=True), label(tone="muted", wrap=True)
        self.code = QLabel(alignment=Qt.AlignmentFlag.AlignRight)
        issue, revoke = button(_("Issue a token"), self._issue), button(_("Revoke…"), self._revoke)
        issued = row(column(self.token, self.advice, STRETCH), self.code)
        issued.setStretch(0, 1)
        self.setLayout(
            column(
                label(_("Tokens: nobody on the network gets in without one"), "heading"),
                self.grants,
                row(self.name, self.organisation),
                row(self.write, self.personal, STRETCH),
                row(issue, revoke, STRETCH),
                issued,
            )
        )
        self._show_token("")
        dialog.work(self._tokens.all, self._show_grants)

    def _issue(self) -> None:
        tokens, organisation = self._tokens, self.organisation.text().strip()
        grant = Grant(
            self.name.text().strip(),
            self.write.isChecked(),
            self.personal.isChecked(),
            organisation,
        )
        if not self._dialog.job.is_busy:  # a superseded token would be issued but never shown
            self._dialog.work(lambda: (tokens.issue(grant), tokens.all()), self._on_changed)

    def _revoke(self) -> None:
        def revoke() -> tuple[str, list[Grant]]:
            self._tokens.revoke(name)
            return "", self._tokens.all()

        if not (chosen := self.grants.selectedItems()):
            self._dialog.on_failed(_("Select one in the list first."))
            return
        name = chosen[0].text(0)
        question = _("Whoever uses the token “{name}” is cut off at once.").format(name=name)
        ask(self, question, _("Revoke"), lambda: self._dialog.work(revoke, self._on_changed))

    def _on_changed(self, result: tuple[str, list[Grant]]) -> None:
        self.name.clear()
        self._show_token(result[0])
        self._show_grants(result[1])

    def _show_grants(self, grants: list[Grant]) -> None:
        self.grants.clear()
        for grant in grants:
            may = [_("read"), *[_("write")] * grant.write, *[_("personal data")] * grant.personal]
            may = [_("report from phones")] if grant.report else may
            QTreeWidgetItem(self.grants, [grant.name, _(", ").join(may), grant.organisation or ""])
        for place in range(2):
            self.grants.resizeColumnToContents(place)

    def _show_token(self, token: str) -> None:
        address = token and self._page_address()
        advice = _("Note it now: it cannot be shown again.")
        advice += "\n" + _("A phone can scan the code instead.") if address else ""
        show_text(self.token, token)
        show_text(self.advice, token and advice)
        self.code.setVisible(bool(address))
        if address:
            self.code.setPixmap(qr_code(f"{address}/?token={token}", scale=4))
