"""Lays a form's editors out, and scrolls them when the screen is too short."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QFormLayout, QLayout, QScrollArea, QTabWidget, QWidget

from console.i18n import _
from console.ui.forms.editor import Editor
from console.ui.kit.widgets import STRETCH, button, column, frame, icon, label, row

_WIDTH, _WIDEST_CAPTION = 450, 160
_ROUND_THE_SHEET = 170  # the height of a form's title, signature and buttons
_SETTLE_MILLISECONDS = 30


def questions(editors: Iterable[Editor]) -> QFormLayout:
    """Lay editors out with their captions, under their sections' headings."""
    layout, section = QFormLayout(), ""
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(5)
    for editor in editors:
        slot = editor.slot
        if slot.section != section:
            layout.addRow(heading := label(_(section := slot.section), "heading"))
            heading.setMaximumHeight(30 if section else 4)
        caption = label(_(slot.field.label) + " *" * ("required" in slot.hints))
        if caption.sizeHint().width() > _WIDEST_CAPTION:
            caption.setWordWrap(True)
            caption.setFixedWidth(_WIDEST_CAPTION)
        layout.addRow(caption, editor)
    return layout


class FormSheet(QScrollArea):
    """The scrolling body of a form."""

    def __init__(self, content: QLayout) -> None:
        super().__init__(widgetResizable=True)
        self._tallest = 500
        self._content = frame(column(content, STRETCH, margin=8))
        settled = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        settled.timeout.connect(self._grow)
        self.verticalScrollBar().rangeChanged.connect(lambda: settled.start())
        self.setWidget(self._content)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    @staticmethod
    def folding(editors: Iterable[Editor], photos: QWidget | None) -> "FormSheet":
        """Make a sheet that folds the minor, blank questions away."""
        return _Folding(list(editors), photos)

    def fit(self, tallest_window: int) -> None:
        """Limit the sheet so that its window is no taller than this."""
        self._tallest = max(tallest_window - _ROUND_THE_SHEET, 200)
        for layout in reversed(self.findChildren(QLayout)):  # or folded rows would still count
            layout.activate()
        self.updateGeometry()

    def reveal(self, editors: Iterable[Editor]) -> None:
        """Bring the first of these editors into view."""
        for editor in list(editors)[:1]:
            for tabs in self.findChildren(QTabWidget):
                pages = filter(None, map(tabs.widget, range(tabs.count())))
                for page in (candidate for candidate in pages if candidate.isAncestorOf(editor)):
                    tabs.setCurrentWidget(page)
            self.ensureWidgetVisible(editor)

    def sizeHint(self) -> QSize:
        width = max(self._content.minimumSizeHint().width() + 16, _WIDTH)
        height = self._content.sizeHint().height()
        if self._content.hasHeightForWidth():
            height = self._content.heightForWidth(width - 16)
        return QSize(width, min(height + 4, self._tallest))

    def _grow(self) -> None:
        """Enlarge the window to save scrolling, as far as the screen allows."""
        window = self.window()
        room = self._tallest + _ROUND_THE_SHEET - window.height()
        if (lacking := min(self.verticalScrollBar().maximum(), room)) > 0:
            window.resize(window.size() + QSize(0, lacking))


class _Folding(FormSheet):
    def __init__(self, editors: Sequence[Editor], photos: QWidget | None) -> None:
        # Only blanks are folded: nothing that a follow-up carries over is out of sight.
        self._rest = [editor for editor in editors if not (editor.slot.is_main or editor.state())]
        main = questions(editor for editor in editors if editor not in self._rest)
        if photos:
            main.addRow(label(_("Photos")), photos)
        self._folded = frame(questions(self._rest))
        self.more = button("", lambda: self._unfold(self._folded.isHidden()))
        super().__init__(column(main, row(self.more, STRETCH), self._folded))
        self.more.setVisible(bool(self._rest))
        self._unfold(False)

    def reveal(self, editors: Iterable[Editor]) -> None:
        editors = list(editors)
        if any(editor in self._rest for editor in editors):
            self._unfold(True)
        super().reveal(editors)

    def _unfold(self, is_open: bool) -> None:
        self.more.setText(_("Fewer") if is_open else _("More"))
        self.more.setIcon(icon("chevron-up" if is_open else "chevron-down"))
        self._folded.setVisible(is_open)
