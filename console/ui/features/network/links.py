"""Adds, changes and removes the servers that the console keeps in sync with."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from console.i18n import _
from console.server.discovery import DiscoveredServer, find_servers
from console.store.links import Link
from console.sync import linking
from console.sync.outbox import Backlog, count_text
from console.ui.kit.dialogs.sources import SourcesDialog
from console.ui.kit.dialogs.trust import ask_to_trust, unknown_certificate
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.texts import contact_text
from console.ui.kit.widgets import STRETCH, button, check_box, row, show_text


class LinksDialog(SourcesDialog):
    """The dialog that lists linked servers, and adds or changes one."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, _("Servers"), _("Add a MISP server"))
        self.resize(820, 600)
        self._editing: Link | None = None
        self.url = QLineEdit(placeholderText="https://host:8050/misp   misp://host:5050")
        self.search = button(_("Find in this room"), self._search, glyph="magnify")
        self.found = QComboBox()
        self.token = QLineEdit(placeholderText=_("from whoever runs the server"))
        self.token.setEchoMode(QLineEdit.EchoMode.PasswordEchoOnEdit)
        self.name = QLineEdit(placeholderText=_("optional"))
        self.sends = check_box(_("Send it this console's reports"), True)
        self.personal = QCheckBox(_("Personal data too (patients, safety records)"))
        self.organisation = QLineEdit(placeholderText=_("only for reports that list their readers"))
        self.crs = QLineEdit(
            placeholderText=_("only if its positions come out wrong, such as EPSG:6677")
        )
        self.north_first = QCheckBox(_("It writes latitude (or northing) first"))
        self.form.addRow(_("Server address"), row(self.url, self.search))
        self.form.addRow(_("Found"), self.found)
        self.form.addRow(_("Token"), self.token)
        self.form.addRow(_("Name"), self.name)
        self.form.addRow("", row(self.sends, self.personal, STRETCH, spacing=18))
        self.form.addRow(_("Its organisation"), self.organisation)
        self.form.addRow(_("Reference system"), row(self.crs, self.north_first))
        self.form.setRowVisible(self.found, False)
        self.found.currentIndexChanged.connect(self._take_found)
        self.commands.insertWidget(1, button(_("Change"), self._edit))
        self.commands.insertWidget(2, button(_("Exchange everything again"), self._start_over))
        self._searching = Job(self)
        self._searching.done.connect(self._on_found)
        self._searching.failed.connect(self.on_failed)
        self.update_list()
        self.url.setFocus()

    def lines(self) -> list[tuple[Sequence[str], Sequence[str]]]:
        """Return each link's cells and problems."""
        lines: list[tuple[Sequence[str], Sequence[str]]] = []
        for health in self.session.following.health():
            link, state = health.link, _(health.state.value)
            if unsent := self.session.following.backlogs.get(link.name, Backlog()).unsent:
                state += " · " + _("{count} unsent").format(count=count_text(unsent))
            elif not link.sends:
                state += " · " + _("receives only")
            cells = link.name, state, contact_text(health.last_contact), link.url.partition("#")[0]
            lines.append((cells, health.problems))
        return lines

    def on_add(self) -> None:
        """Save the typed link, asking first about an unknown certificate."""
        link = Link(
            self.name.text(),
            self.url.text(),
            self.crs.text(),
            self.north_first.isChecked(),
            self.sends.isChecked(),
            self.personal.isChecked(),
            self.organisation.text(),
        )
        self.work(lambda: unknown_certificate(link.url), lambda seen: self._trust(link, seen))

    def remove_source(self, name: str) -> None:
        """Remove the named link from the store."""
        linking.remove_link(self.session.store, name)

    def on_saved(self) -> None:
        """Connect at once, and clear the form."""
        super().on_saved()
        self.session.following.retry_now()
        self._fill(None)

    def on_failed(self, cause: str) -> None:
        """Show the cause, and offer the search again."""
        super().on_failed(cause)
        self._offer_search()

    def _trust(self, link: Link, seen: tuple[str, str]) -> None:
        ask_to_trust(self, link.url, *seen, lambda url: self._store(replace(link, url=url)))

    def _store(self, link: Link) -> None:
        store, token = self.session.store, self.token.text()
        put = linking.change_link if self._editing else linking.add_link
        self.save(lambda: put(store, link, token))

    def _start_over(self) -> None:
        self.with_chosen(self.session.store.links.start_over)

    def _edit(self) -> None:
        names = [item.text(0) for item in self.sources.selectedItems()]
        links = [
            health.link for health in self.session.following.health() if health.link.name in names
        ]
        show_text(self.error, "" if links else _("Select one in the list first."))
        self._fill(links[0] if links else None)

    def _fill(self, link: Link | None) -> None:
        self._editing, shown = link, link or Link("", "")
        self.heading.setText(
            _("Change {name}").format(name=link.name) if link else _("Add a MISP server")
        )
        self.add.setText(_("Save") if link else _("Connect"))
        self.token.setPlaceholderText(
            _("leave empty to keep it") if link else _("from whoever runs the server")
        )
        self.name.setEnabled(not link)
        self.token.clear()
        self.url.setText(shown.url)
        self.name.setText(shown.name)
        self.crs.setText(shown.crs)
        self.organisation.setText(shown.organisation)
        self.north_first.setChecked(shown.north_first)
        self.sends.setChecked(shown.sends)
        self.personal.setChecked(shown.personal)

    def _search(self) -> None:
        show_text(self.error, "")
        self.search.setText(_("Searching…"))
        stop = self._searching.stop
        self._searching.submit(lambda: find_servers(stop=stop))

    def _offer_search(self) -> None:
        self.search.setText(_("Find in this room"))

    def _on_found(self, servers: list[DiscoveredServer]) -> None:
        self._offer_search()
        fitting = [server for server in servers if server.is_drill <= self.session.store.is_drill]
        self.found.clear()
        for server in fitting:
            self.found.addItem(
                f"{server.name}  {server.url}  " + _("Drill") * server.is_drill, server
            )
        self.form.setRowVisible(self.found, bool(fitting))
        if not fitting:
            show_text(self.error, _("No server answered. Ask for its address, and type that."))

    def _take_found(self) -> None:
        if found := self.found.currentData():
            self.url.setText(found.url)
            if not self._editing:
                self.name.setText(found.name)
            self.token.setFocus()
