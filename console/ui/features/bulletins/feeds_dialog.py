"""Switches feeds of bulletins on and off."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from console.feeds import weather_filter
from console.feeds.presets import PRESETS, feed_for
from console.geo.boundaries import full_name
from console.geo.home_area import home_code
from console.i18n import _
from console.ui.kit.choosers import choose_folder
from console.ui.kit.dialogs.sources import SourcesDialog
from console.ui.kit.session import Session
from console.ui.kit.texts import contact_text
from console.ui.kit.widgets import button, check_box, row


class FeedsDialog(SourcesDialog):
    """The dialog that adds, removes and switches bulletin feeds."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, _("Bulletin feeds"), _("Add a feed"))
        self.source = QComboBox()
        for key, preset in PRESETS.items():
            self.source.addItem(_(preset.title), key)
        self.source.addItem(_("Another feed (Atom, RSS, CAP) or a watched folder"), None)
        self.location = QLineEdit(placeholderText=_("an address, or a folder"))
        self.location.textChanged.connect(lambda: self.source.setCurrentIndex(len(PRESETS)))
        self.form.addRow(_("Feed"), self.source)
        self.form.addRow(
            _("Location"), row(self.location, button(_("Folder…"), self._choose_folder))
        )
        self.hosts = QLineEdit(
            placeholderText=_("only if its entries lie on other hosts, separated by spaces")
        )
        self.form.addRow(_("Other hosts"), self.hosts)
        if prefecture := home_code()[:2]:
            text = _("Take the weather of all Japan, and not only of {name} (about 2 GB a year)")
            is_on = weather_filter.takes_all_japan(session.store)
            self.all_japan = check_box(text.format(name=full_name(prefecture)), is_on)
            self.all_japan.toggled.connect(self._take_all_japan)
            self.form.addRow("", self.all_japan)
        self.switch = button(_("Switch on or off"), lambda: self.with_chosen(self._switch))
        self.commands.insertWidget(1, self.switch)
        self.update_list()

    def lines(self) -> list[tuple[Sequence[str], Sequence[str]]]:
        """Return each feed's cells and problems."""
        healths = {health.feed.name: health for health in self.session.feeds.health()}
        return [
            (
                (feed.name, _(health.state.value), contact_text(health.last_contact), feed.url),
                health.problems,
            )
            if (health := healths.get(feed.name))
            else ((feed.name, _("Switched off"), contact_text(feed.last_contact), feed.url), ())
            for feed in self.session.store.feeds.all()
        ]

    def on_add(self) -> None:
        """Add the chosen preset, or the typed address or folder."""
        location = self.location.text().strip().strip('"')  # Explorer copies a path in quotes
        feed = feed_for(self.source.currentData() or location)
        feed = replace(feed, other_hosts=tuple(self.hosts.text().split()))
        self.save(lambda: self.session.store.feeds.add(feed))

    def remove_source(self, name: str) -> None:
        """Remove the named feed from the store."""
        self.session.store.feeds.remove(name)

    def _take_all_japan(self, is_wanted: bool) -> None:
        self.save(lambda: weather_filter.take_all_japan(self.session.store, is_wanted))

    def _switch(self, name: str) -> None:
        feeds = self.session.store.feeds
        feeds.switch(name, on=not feeds.get(name).is_on)

    def _choose_folder(self) -> None:
        choose_folder(self, _("Folder…"), lambda path: self.location.setText(str(path)))
