"""Working the dialogs that open over the window, or over one another."""

from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from console.ui.kit import jobs


def shown(kind):
    (found,) = [w for w in QApplication.allWidgets() if isinstance(w, kind) and w.isVisible()]
    return found


def choose_file(path):
    chooser = shown(QFileDialog)
    chooser.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    chooser.accept()
    jobs.settle()
    return path
