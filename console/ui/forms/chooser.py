"""Starts a report in a few keys: type part of a name, and press Enter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QKeyEvent
from PySide6.QtWidgets import QDialog, QHeaderView, QLineEdit, QTreeWidgetItem, QWidget
from shapely import Point

from console.i18n import _
from console.layers import groups
from console.misp.feature_type import FeatureType
from console.operations.entry import emis
from console.operations.entry.plan import has_form
from console.text import fold
from console.ui.forms import open_form, title_of
from console.ui.forms.keywords import KEYWORDS
from console.ui.kit import symbols
from console.ui.kit.session import Session
from console.ui.kit.widgets import column, label, listing, show_text

_MOST_LISTED = 300
_STEPS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


@dataclass(frozen=True)
class ChooserOption:
    """One line of a chooser, and what choosing it does."""

    text: str
    aside: str
    icon: QIcon
    keywords: str
    run: Callable[[], object]
    everyday_words: str = ""  # a match with these outranks one with the keywords


class Chooser(QDialog):
    """A list that narrows as staff type, and runs the chosen line."""

    def __init__(self, parent: QWidget, title: str, options: Sequence[ChooserOption]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._options = [(fold(f"{e.text}|{e.keywords}|{e.everyday_words}"), e) for e in options]
        self._listed: list[ChooserOption] = []
        self.text = QLineEdit(placeholderText=_("Type part of the name, then press Enter"))
        self.list = listing("", "")
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.remark = label(tone="muted")
        self.setLayout(column(label(title, "title"), self.text, self.list, self.remark, margin=14))
        self.resize(460, 600)
        self.text.textChanged.connect(self._filter)
        self.list.itemClicked.connect(self._choose)
        self._filter()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _STEPS:
            self.list.keyPressEvent(event)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose()
        else:
            super().keyPressEvent(event)

    def _filter(self) -> None:
        wanted = fold(self.text.text())
        fitting = [option for words, option in self._options if wanted in words]
        fitting.sort(key=lambda option: _fit(option, wanted))
        self._listed = fitting[:_MOST_LISTED]
        self.list.clear()
        for option in self._listed:
            QTreeWidgetItem(self.list, [option.text, option.aside]).setIcon(0, option.icon)
        self.list.setCurrentIndex(self.list.model().index(0, 0))
        more = _("Type to narrow the list.") if len(fitting) > _MOST_LISTED else ""
        show_text(self.remark, more if fitting else _("Nothing fits."))

    def _choose(self) -> None:
        if (index := self.list.currentIndex().row()) >= 0:
            self.accept()
            self._listed[index].run()


def _fit(option: ChooserOption, wanted: str) -> tuple[bool, int]:
    """Rank an option: by how its title begins, then by how early its everyday words match."""
    found = fold(option.everyday_words).find(wanted) if wanted else -1
    return not fold(option.text).startswith(wanted), found if found >= 0 else _MOST_LISTED


def choose_kind(parent: QWidget, session: Session, at: Point | None = None) -> None:
    """Ask which kind of report to enter. With a point, only kinds that have a place."""
    catalogue, options = session.store.catalogue, []
    views = session.picture.views if session.picture else {}
    for group, kinds in groups.grouped([*views, emis.KIND] if views else ()).items():
        for kind in sorted(kinds, key=lambda name: name == "hospital"):
            feature_type, layer = catalogue.find(kind), views.get(kind, views["hospital"]).layer
            if (has_form(feature_type) or kind == "call") and (feature_type.geometries or not at):
                options.append(
                    ChooserOption(
                        title_of(catalogue, kind),
                        _(group),
                        symbols.state_icon(layer.states[0]),
                        f"{kind}|{layer.title}|{_(layer.title)}|{_(group)}",
                        partial(_start, parent, session, feature_type, at),
                        KEYWORDS.get(kind, "").replace(" ", "|"),
                    )
                )
    Chooser(parent, _("New report"), options).open()


def choose_hospital(parent: QWidget, session: Session) -> None:
    """Ask which hospital's status to enter."""
    hospitals = session.picture.views["hospital"].subjects if session.picture else ()
    options = [
        ChooserOption(
            hospital.name,
            hospital.values.get("place/address", "")[:14],
            symbols.subject_icon(hospital),
            "|".join(
                hospital.values.get(path, "") for path in ("nameKana", "nameEnglish", "hospitalId")
            ),
            partial(open_form, parent, session, "hospital", hospital),
        )
        for hospital in sorted(hospitals, key=lambda subject: subject.name)
    ]
    Chooser(parent, _("Which hospital is it?"), options).open()


def _start(parent: QWidget, session: Session, feature_type: FeatureType, at: Point | None) -> None:
    if feature_type.kind == emis.KIND:
        choose_hospital(parent, session)
    elif feature_type.kind == "call":
        session.call_requested.emit(at)
    else:
        given = {feature_type.geometries[0].path: at} if at else {}
        open_form(parent, session, feature_type.kind or feature_type.name, given=given)
