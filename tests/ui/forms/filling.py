"""Working the generated forms as staff do."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from console.i18n import _
from console.ui.kit import jobs


def start(staff, words):
    """Open a new report through the chooser."""
    staff.menu(_("New report…"))
    chooser = staff.dialog
    chooser.text.setText(words)
    staff.qtbot.keyClick(chooser.text, Qt.Key.Key_Return)
    jobs.settle()
    return staff.dialog


def fill(staff, **texts):
    """An underscore in a name stands for the slash of a path."""
    editors = staff.dialog.editors
    for path, text in texts.items():
        widget = editors[path.replace("_", "/")].input
        if isinstance(widget, QComboBox):
            assert widget.isEditable() or widget.findText(text) >= 0
            widget.setCurrentText(text)
        else:
            widget.selectAll()
            getattr(widget, "insert", getattr(widget, "insertPlainText", None))(text)
    staff.wait_until(lambda: not any(editor.is_busy for editor in editors.values()))
