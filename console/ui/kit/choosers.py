"""Asks for files and folders, while the window behind stays live."""

import functools
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QFileInfo, QStandardPaths, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFileDialog, QFileIconProvider, QWidget

from console.i18n import _

STORE_FILES = "Honbu (*.honbu)"

Then = Callable[[Path], object]

_Mode = QFileDialog.FileMode


class _UnreadFiles(QFileIconProvider):
    """Describes files without opening them: closing a store in use would drop SQLite's locks on it."""

    def icon(self, what: QFileInfo | QFileIconProvider.IconType) -> QIcon:
        if isinstance(what, QFileInfo):
            what = self.IconType.Folder if what.isDir() else self.IconType.File
        return super().icon(what)

    def type(self, info: QFileInfo) -> str:
        return info.suffix()


_icons = functools.cache(_UnreadFiles)  # a dialog does not own its provider


def choose_file(parent: QWidget, title: str, then: Then, kinds: str = "", near: str = "") -> None:
    """Ask for one existing file, and pass it to `then`.

    `kinds` is a filter as Qt spells it: `Honbu (*.honbu);;All files (*)`.
    """
    _one(_chooser(parent, title, _Mode.ExistingFile, kinds, near), then).open()


def choose_files(
    parent: QWidget, title: str, then: Callable[[list[Path]], object], kinds: str = ""
) -> None:
    """Ask for one or more existing files, and pass them to `then`."""
    chooser = _chooser(parent, title, _Mode.ExistingFiles, kinds)
    chooser.filesSelected.connect(
        lambda names: then([Path(name) for name in names]),
        Qt.ConnectionType.QueuedConnection,  # so that `then` may open a dialog of its own
    )
    chooser.open()


def choose_folder(parent: QWidget, title: str, then: Then) -> None:
    """Ask for an existing folder, and pass it to `then`."""
    _one(_chooser(parent, title, _Mode.Directory), then).open()


def choose_name(
    parent: QWidget,
    title: str,
    then: Then,
    proposed: Path,
    kinds: str = "",
    *,
    replaces: bool = True,
) -> None:
    """Ask for the name of a file to write, and pass it to `then`.

    A bare name gets the suffix of the chosen file type, or else that of `proposed`.
    """
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    folders = (proposed.parent, Path(documents), Path.home())
    folder = next((str(place) for place in folders if place.is_absolute() and place.is_dir()), "")
    chooser = _chooser(parent, title, _Mode.AnyFile, kinds, folder)
    chooser.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    chooser.setOption(QFileDialog.Option.DontConfirmOverwrite, not replaces)
    if not replaces:
        chooser.setLabelText(QFileDialog.DialogLabel.Accept, _("Choose"))
    chooser.setDefaultSuffix(proposed.suffix)
    chooser.selectFile(proposed.name if len(kinds.split(";;")) == 1 else proposed.stem)
    chooser.filterSelected.connect(lambda kind: chooser.setDefaultSuffix(_ending_of(kind)))
    _one(chooser, then).open()


def _chooser(
    parent: QWidget, title: str, mode: _Mode, kinds: str = "", near: str = ""
) -> QFileDialog:
    chooser = QFileDialog(parent, title, near, kinds)
    chooser.setIconProvider(_icons())
    chooser.setFileMode(mode)
    # Qt's own dialog, where the system has none, lacks these and its columns' headings in Japanese.
    chooser.setLabelText(QFileDialog.DialogLabel.LookIn, _("Look in:"))
    chooser.setLabelText(QFileDialog.DialogLabel.FileType, _("Files of type:"))
    chooser.setViewMode(QFileDialog.ViewMode.List)
    chooser.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return chooser


def _one(chooser: QFileDialog, then: Then) -> QFileDialog:
    chooser.fileSelected.connect(lambda name: then(Path(name)))
    return chooser


def _ending_of(kind: str) -> str:
    return kind.rpartition("*")[2].removesuffix(")")
