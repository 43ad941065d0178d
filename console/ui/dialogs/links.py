"""Adds and removes the MISP servers that the console follows."""

from collections.abc import Sequence

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from console.i18n import _
from console.ui.dialogs.sources import SourcesDialog
from console.ui.session import Session
from console.ui.texts import contact_text


class LinksDialog(SourcesDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, _("Servers"), _("Add a MISP server"))
        self.url = QLineEdit(placeholderText="http://host:8050/misp   misp://host:5050")
        self.name = QLineEdit(placeholderText=_("optional"))
        self.crs = QLineEdit(
            placeholderText=_("only if its positions come out wrong, such as EPSG:6677")
        )
        self.north_first = QCheckBox(_("It writes latitude (or northing) first"))
        self.form.addRow(_("Server address"), self.url)
        self.form.addRow(_("Name"), self.name)
        self.form.addRow(_("Reference system"), self.crs)
        self.form.addRow("", self.north_first)
        self.update_list()
        self.url.setFocus()

    def lines(self) -> list[tuple[Sequence[str], Sequence[str]]]:
        return [
            (
                (
                    each.link.name,
                    _(each.state.value),
                    contact_text(each.last_contact),
                    each.link.url,
                ),
                each.problems,
            )
            for each in self.session.following.health()
        ]

    def on_add(self) -> None:
        url, name, crs, north_first = (
            self.url.text(),
            self.name.text(),
            self.crs.text(),
            self.north_first.isChecked(),
        )
        self.save(lambda: self.session.store.links.add(url, name, crs=crs, north_first=north_first))
        self.url.selectAll()

    def remove_source(self, name: str) -> None:
        self.session.store.links.remove(name)
