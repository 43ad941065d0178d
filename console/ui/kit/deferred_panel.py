"""A panel that costs nothing until staff open it."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from console.ui.kit.widgets import column

_Panel = TypeVar("_Panel", bound=QWidget)


class DeferredPanel(QWidget, Generic[_Panel]):
    """A tab's page that makes its panel when first shown or asked for.

    It suits a panel that does nothing while hidden. `name` finds it again in the next window.
    """

    def __init__(self, name: str, make: Callable[[], _Panel]) -> None:
        super().__init__()
        self.setObjectName(name)
        self._make = make
        self._panel: _Panel | None = None

    @property
    def is_made(self) -> bool:
        """Whether the panel exists yet."""
        return self._panel is not None

    def panel(self) -> _Panel:
        """Return the panel, making it the first time."""
        if self._panel is None:
            self._panel = panel = self._make()
            self.setLayout(layout := column(panel, spacing=0))
            self.setFocusProxy(panel)
            panel.show()
            layout.activate()  # Qt lays a page out before its show event, and not again
        return self._panel

    def showEvent(self, event: QShowEvent) -> None:
        self.panel()
