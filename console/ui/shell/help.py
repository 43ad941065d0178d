"""The staff guide and the list of keys, which need neither a browser nor a network."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, Qt, QUrl
from PySide6.QtGui import QImage, QKeySequence, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QMenu, QMenuBar, QTextBrowser, QTreeWidgetItem, QWidget

from console import i18n, paths
from console.i18n import N_, _
from console.ui.kit import theme
from console.ui.kit.keyboard import without_mnemonic
from console.ui.kit.widgets import STRETCH, button, column, listing, row

_WIDEST_IMAGE = 820
_OTHER_KEYS = {
    N_("On the map"): {
        "← ↑ → ↓": N_("Move; with Shift, finely"),
        "+ −": N_("Zoom"),
        "PgUp PgDn": N_("Go from marker to marker"),
        "Enter": N_("Click at the centre"),
        "Esc": N_("Cancel, or clear the selection"),
    },
    N_("In a form"): {
        "Tab": N_("Next question"),
        "1–9": N_("Choose from a list"),
        "Ctrl+Enter": N_("Record"),
        "Esc": N_("Finish later"),
    },
}


class _Reference(QDialog):
    """A help dialog that leaves the window usable, so that staff can follow along."""

    def __init__(self, parent: QWidget, title: str, content: QWidget, *buttons: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        close = button(_("Close"), self.reject)
        self.setLayout(column(content, row(*buttons, STRETCH, close), margin=10))


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Load a resource, scaling screenshots smoothly to fit the page."""
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or not isinstance(found, QByteArray):
            return found
        image, density = QImage.fromData(found), self.devicePixelRatio()
        width = round(min(image.width(), _WIDEST_IMAGE) * density)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(density)
        return image


class GuideDialog(_Reference):
    """The viewer of the staff guide."""

    def __init__(self, parent: QWidget) -> None:
        self.page = page = _Page(openLinks=False)
        back = button(_("Back"), page.backward, glyph="arrow-left")
        super().__init__(parent, _("Staff guide"), page, back, button(_("First page"), page.home))
        page.setFont(theme.font(14))
        page.document().setDocumentMargin(14)
        page.backwardAvailable.connect(back.setEnabled)
        page.sourceChanged.connect(self._dress)
        page.anchorClicked.connect(self._follow)
        page.setSource(QUrl.fromLocalFile(paths.guide(i18n.language())))
        self.resize(900, 640)

    def _follow(self, link: QUrl) -> None:
        target = self.page.source().resolved(link)
        if target.isLocalFile() and Path(target.toLocalFile()).is_file():
            self.page.setSource(target)

    def _dress(self) -> None:
        """Add padding to tables and space above headings, which Qt sets too tight."""
        document = self.page.document()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(5)
                look.setBorder(0)
                table.setFormat(look)
        block = document.firstBlock()
        while (block := block.next()).isValid():
            if (heading := block.blockFormat()).headingLevel():
                heading.setTopMargin(22)
                QTextCursor(block).setBlockFormat(heading)


class KeysDialog(_Reference):
    """The list of keyboard shortcuts."""

    def __init__(self, parent: QWidget, bar: QMenuBar) -> None:
        self.keys = listing("", "")
        super().__init__(parent, _("Keyboard shortcuts"), self.keys)
        menus = bar.findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly)
        groups = {without_mnemonic(menu.title()): list(shortcuts_of(menu)) for menu in menus}
        for title, keys in _OTHER_KEYS.items():
            groups[_(title)] = [(key, _(text)) for key, text in keys.items()]
        for title, lines in groups.items():
            if lines:
                group = QTreeWidgetItem(self.keys, [title])
                group.setFont(0, theme.font(bold=True))
                group.addChildren([QTreeWidgetItem(list(line)) for line in lines])
        self.keys.expandAll()
        self.keys.setColumnWidth(0, 170)
        self.resize(520, 640)


def shortcuts_of(menu: QMenu) -> Iterator[tuple[str, str]]:
    """Yield the key and title of every action in a menu and its submenus."""
    for action in menu.actions():
        if isinstance(submenu := action.menu(), QMenu):
            yield from shortcuts_of(submenu)
        elif key := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
            yield key, without_mnemonic(action.text()).rstrip("…")
