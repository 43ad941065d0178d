"""What an empty store shows: the ways to begin."""

from collections.abc import Callable

from PySide6.QtWidgets import QFrame

from console.i18n import _
from console.ui.kit.widgets import button, column, label

Command = Callable[[], object]


class Welcome(QFrame):
    """The card that offers the drill, importing and connecting."""

    def __init__(self, open_drill: Command, open_import: Command, open_links: Command) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self.setFixedWidth(380)
        self.drill = button(_("Open the drill"), open_drill, "primary", "play")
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
                self.drill,
                button(_("Import files…"), open_import, glyph="file-import-outline"),
                button(_("Connect to a server…"), open_links, glyph="lan-connect"),
                margin=18,
                spacing=8,
            )
        )
        self.hide()
