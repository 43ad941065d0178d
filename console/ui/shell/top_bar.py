"""The profile, the clock, and how each link is doing."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QMenu, QPushButton

from console import times
from console.i18n import _
from console.settings import PROFILES
from console.store import Store
from console.store.disaster import current_disaster
from console.sync.follow import LinkState
from console.sync.outbox import Backlog, count_text
from console.ui.kit.session import Session
from console.ui.kit.texts import contact_text
from console.ui.kit.widgets import (
    STRETCH,
    button,
    clear,
    icon,
    label,
    no_mnemonic,
    row,
    set_tone,
    tip,
)
from console.wording import DRILL_MARK

_FIXED_WIDTH, _CHIP_WIDTH = 650, 310
_LONGEST_NAME = 14
_LOOKS = {
    LinkState.DOWN: ("lan-disconnect", "danger"),
    LinkState.INCOMPLETE: ("alert", "warning"),
    LinkState.CONNECTING: ("lan-pending", ""),
    LinkState.FOLLOWING: ("lan-connect", ""),
}


class TopBar(QFrame):
    """The bar across the top of the window."""

    profile_chosen = Signal(str)

    def __init__(
        self,
        session: Session,
        profile: str | None,
        open_import: Callable[[], object],
        open_links: Callable[[], object],
    ) -> None:
        """Build the bar; `profile` is None where the store was named by its path."""
        super().__init__()
        self._session = session
        self._open_links = open_links
        self.setProperty("tone", "bar")
        self.profile = QPushButton(no_mnemonic(_profile_text(session.store, profile)) + "  ")
        self.profile.setToolTip(
            tip(_("Each profile has a store of its own."), str(session.store.path))
        )
        self.profile_menu = menu = QMenu(self)
        self.profile.setMenu(menu)
        for key, name in PROFILES.items():
            menu.addAction(_(name), partial(self.profile_chosen.emit, key))
        self.clock = label(tone="figure")
        self.chips: list[QPushButton] = []
        self._chip_row, self._extra_row = row(), row()
        drill = label(_(DRILL_MARK), "drill")
        layout = row(
            self.profile,
            self.clock,
            label("JST"),
            drill,
            STRETCH,
            self._extra_row,
            self._chip_row,
            button(_("Import…"), open_import, "bar", "file-import-outline"),
            spacing=10,
        )
        layout.setContentsMargins(12, 3, 8, 3)
        self.setLayout(layout)
        drill.setVisible(session.store.is_drill)
        session.ticked.connect(self._update)
        self._update()

    def add_chip(self, glyph: str, tone: str, on_click: Callable[[], object]) -> QPushButton:
        """Add a status button, hidden until its owner has something to say."""
        self._extra_row.addWidget(chip := button("", on_click, tone, glyph))
        chip.hide()
        return chip

    def _update(self) -> None:
        self.clock.setText(times.clock_text(self._session.store.now()))
        links = sorted(
            self._session.following.health(), key=lambda health: list(_LOOKS).index(health.state)
        )
        shown = links[: self._room_for_chips()]
        if len(self.chips) != max(len(shown), 1):
            clear(self._chip_row)
            self.chips = [button("", self._open_links) for _link in range(max(len(shown), 1))]
            for chip in self.chips:
                self._chip_row.addWidget(chip)
        if not links:
            self._dress(
                self.chips[0],
                _("Not linked"),
                "server-network-off",
                "",
                tip(_("Working from this computer's store alone.")),
            )
        for chip, health in zip(self.chips, shown, strict=False):
            text = f"{health.link.name[:16]}: {_(health.state.value)}"
            if health.last_contact:
                text += (
                    f" ({times.clock_text(health.last_contact)[-5:]})"
                    if health.state is LinkState.FOLLOWING
                    else f" ({times.age_text(health.last_contact, times.now())})"
                )
            if unsent := self._session.following.backlogs.get(health.link.name, Backlog()).unsent:
                text += " · " + _("{count} unsent").format(count=count_text(unsent))
            if chip is self.chips[-1] and len(links) > len(shown):
                text += f"  +{len(links) - len(shown)}"
            self._dress(
                chip,
                text,
                *_LOOKS[health.state],
                tip(health.link.url, contact_text(health.last_contact), *health.problems),
            )

    def _room_for_chips(self) -> int:
        spare = self.window().width() - _FIXED_WIDTH - self._extra_row.sizeHint().width()
        return max(spare // _CHIP_WIDTH, 1)

    def _dress(self, chip: QPushButton, text: str, glyph: str, tone: str, tool_tip: str) -> None:
        chip.setText(no_mnemonic(text))
        chip.setIcon(icon(glyph, "white"))
        chip.setToolTip(tool_tip)
        set_tone(chip, tone)


def _profile_text(store: Store, profile: str | None) -> str:
    """Return the profile's name and the disaster's, or the file's if there is neither."""
    name = disaster.name if (disaster := current_disaster(store)) else ""
    parts = (
        _(PROFILES[profile]) if profile else "",
        name[:_LONGEST_NAME] + "…" * bool(name[_LONGEST_NAME:]),
    )
    return " · ".join(filter(None, parts)) or store.path.name
