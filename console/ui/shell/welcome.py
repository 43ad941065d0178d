"""What an empty store shows: the ways to begin."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from console.i18n import _
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, icon_button, label, row
from console.ui.kit.workspaces import OVERVIEW, Workspace

Command = Callable[[], object]


class Welcome(QFrame):
    """The card that offers getting ready, the drill, importing and connecting."""

    def __init__(
        self,
        session: Session,
        get_ready: Command,
        open_drill: Command,
        open_import: Command,
        open_links: Command,
    ) -> None:
        super().__init__()
        self._session = session
        self._is_dismissed = self._is_at_work = False
        self.setProperty("tone", "card")
        self.setFixedWidth(380)
        self.drill = button(_("Open the drill"), open_drill, glyph="play")
        self.get_ready = button(_("Get ready for your area…"), get_ready, "primary", "home")
        self.dismiss = icon_button("close", _("Close"), self._dismiss)
        self.dismiss.setProperty("tone", "flat")
        self.setLayout(
            column(
                row(label(_("This store has no reports yet"), "title"), STRETCH, self.dismiss),
                label(
                    _(
                        "Try the fictional drill, drop files onto this window, or connect to a server."
                    ),
                    "muted",
                    wrap=True,
                ),
                self.get_ready,
                self.drill,
                button(_("Import files…"), open_import, glyph="file-import-outline"),
                button(_("Connect to a server…"), open_links, glyph="lan-connect"),
                margin=18,
                spacing=8,
            )
        )
        self.hide()
        session.picture_changed.connect(self._update)
        session.pick_changed.connect(self._update)
        session.look_requested.connect(self._dismiss)  # it would cover the place

    def enter(self, workspace: Workspace) -> None:
        """Stand only in the overview, since staff in another workspace have begun."""
        self._is_at_work = workspace is not OVERVIEW
        self._update()

    def _dismiss(self) -> None:
        self._is_dismissed = True
        self._update()

    def _update(self) -> None:
        picture = self._session.picture
        is_in_the_way = self._is_dismissed or self._is_at_work or self._session.pick
        self.setVisible(bool(picture and picture.is_empty and not is_in_the_way))
