"""What an empty store shows: the ways to begin."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from console.i18n import _
from console.ui.kit.widgets import button, column, label

Command = Callable[[], object]


class Welcome(QFrame):
    """The card that offers getting ready, the drill, importing and connecting."""

    def __init__(
        self, get_ready: Command, open_drill: Command, open_import: Command, open_links: Command
    ) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self.setFixedWidth(380)
        self.drill = button(_("Open the drill"), open_drill, glyph="play")
        self.get_ready = button(_("Get ready for your area…"), get_ready, "primary", "home")
        self.setLayout(
            column(
                label(_("This store has no reports yet"), "title"),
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
