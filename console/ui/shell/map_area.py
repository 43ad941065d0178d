"""The middle of the window: the map, what floats over it, and the timeline."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from console.ui.kit.session import Session
from console.ui.kit.widgets import column
from console.ui.map.canvas import MapCanvas

_ALIGN = Qt.AlignmentFlag
_LOWEST_WITH_A_TIMELINE = 260


class MapArea(QWidget):
    """The map with the search box, the prompt and the welcome card over it.

    They float, because the map must not move as staff aim at it.
    """

    def __init__(
        self,
        session: Session,
        map_view: MapCanvas,
        search: QWidget,
        prompt: QWidget,
        welcome: QWidget,
        timeline: QWidget,
    ) -> None:
        super().__init__()
        self._session, self._timeline = session, timeline
        stack = QGridLayout()
        stack.addWidget(map_view, 0, 0, 1, 3)
        stack.addWidget(welcome, 0, 0, 1, 3, _ALIGN.AlignCenter)
        stack.addWidget(search, 0, 0, _ALIGN.AlignTop)
        map_view.key_top = search.sizeHint().height()
        stack.addWidget(prompt, 0, 1, _ALIGN.AlignTop)
        stack.setColumnStretch(1, 1)
        stack.setColumnMinimumWidth(2, 50)  # clear of the zoom buttons
        prompt.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(whole := column(stack, timeline, spacing=0))
        whole.setStretch(0, 1)
        session.time_changed.connect(self._fit_timeline)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_timeline()

    def _fit_timeline(self) -> None:
        """Give a low map the timeline's room too, except during a replay."""
        is_low = self.height() < _LOWEST_WITH_A_TIMELINE
        self._timeline.setHidden(is_low and self._session.at is None)
