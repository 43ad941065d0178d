"""Light and dark colours, and the bundled font."""

import functools
from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

import pylopdf_fonts_jp
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication

from console.layers import glyphs
from console.paths import RESOURCES


@dataclass(frozen=True)
class Theme:
    """The colours of the window and of the map's ground."""

    window: str
    panel: str
    line: str
    text: str
    muted: str
    accent: str
    selected: str
    danger: str
    warning: str
    good: str
    sea: str
    land: str
    border: str
    coast: str
    place: str


LIGHT = Theme(
    window="#eef1f5", panel="#ffffff", line="#d5dbe3", text="#1a2330", muted="#5c6877",
    accent="#1c62b9", selected="#dbe9fb", danger="#c01c32", warning="#9a5b00", good="#0b7350",
    sea="#cfe0ee", land="#f8f7f2", border="#c4c2c9", coast="#8492a6", place="#4b5565",
)  # fmt: skip
DARK = Theme(
    window="#12171e", panel="#1b222c", line="#323c4a", text="#e7ecf2", muted="#9ba8b8",
    accent="#6cb0ff", selected="#26405f", danger="#ff7b88", warning="#f2b84b", good="#4fd1a0",
    sea="#0c1622", land="#232b35", border="#454f5e", coast="#6c7b90", place="#c0cad7",
)  # fmt: skip
THEMES = {"light": LIGHT, "dark": DARK}

_current = LIGHT


def current() -> Theme:
    """Return the theme last applied."""
    return _current


@functools.cache
def _family(path: Path) -> str:
    return QFontDatabase.applicationFontFamilies(QFontDatabase.addApplicationFont(str(path)))[0]


@functools.cache
def font_family() -> str:
    """Load the bundled Japanese font, and return its family name."""
    return _family(pylopdf_fonts_jp.sans_path())


@functools.cache
def glyph_font(pixels: int) -> QFont:
    """Return the icon font at a size in pixels."""
    made = QFont(_family(glyphs.font_path()))
    made.setPixelSize(pixels)
    return made


def font(pixels: int = 13, *, bold: bool = False) -> QFont:
    """Return the text font at a size in pixels."""
    made = QFont(font_family())
    made.setPixelSize(pixels)
    made.setBold(bold)
    return made


def apply(application: QApplication, name: str) -> None:
    """Give the application a theme's palette, style sheet and font."""
    global _current
    _current = theme = THEMES.get(name, LIGHT)
    sheet = Template((RESOURCES / "window.qss").read_text(encoding="utf-8")).substitute(
        asdict(theme)
    )
    if application.styleSheet() == sheet:
        return
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.panel), QColor(theme.window))
    colours = {
        theme.panel: (role.Base, role.ToolTipBase),
        theme.window: (role.AlternateBase,),
        theme.text: (
            role.Text,
            role.WindowText,
            role.ButtonText,
            role.ToolTipText,
            role.HighlightedText,
        ),
        theme.muted: (role.PlaceholderText,),
        theme.selected: (role.Highlight,),
        theme.accent: (role.Link, role.Accent),
    }
    for colour, roles in colours.items():
        for colour_role in roles:
            palette.setColor(colour_role, QColor(colour))
    for text_role in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, text_role, QColor(theme.coast))
    application.setStyle("Fusion")
    application.setFont(font())
    glyph_font(13)  # fonts must be added on this thread
    application.setPalette(palette)
    application.setStyleSheet(sheet)
