"""A report's place: typed as an address, a postal code or coordinates, or marked on the map."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import shapely
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton
from shapely.geometry.base import BaseGeometry

from console.errors import HonbuError
from console.geo.boundaries import full_name, japan
from console.geo.distance import metres_between
from console.i18n import _
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.misp.feature_type import FeatureType
from console.operations.entry import locating
from console.operations.entry.locating import Position
from console.operations.entry.plan import Slot
from console.ui.forms.editor import Editor
from console.ui.forms.sketch import SHAPES, Sketch
from console.ui.kit import theme
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import MapPin, Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.widgets import clear, column, icon_button, label, row, set_tone, show_text

_PAUSE_MILLISECONDS = 350
_NONE_OF_THEM = -1
_FAR_METRES = {"town": 3_000, "postal-code": 5_000, "municipality": 30_000}
_PRECISIONS = built_in("landslide").find("place/precision").choices


class PlaceEditor(Editor):
    """Edits a place, by typing it or by marking it on the map.

    A spot that was marked outranks the address, which is then only kept as text.
    """

    referred = Signal(object)  # the subject that a point was put on
    zooms_in = False  # on the place that is found, so that its spot can be marked at once

    def __init__(self, slot: Slot, session: Session, feature_type: FeatureType) -> None:
        super().__init__(slot, session)
        self._type = feature_type
        properties = feature_type.properties.values()
        self._parts = {h: p.path for p in properties for h in p.hints if h.startswith("place-")}
        self._referrer = next((p for p in properties if p.refers and "hidden" in p.hints), None)
        self._marked: Position | None = None  # by a click, or by the last report
        self._last_seen: Position | None = None  # of what moves, so a typed place replaces it
        self._referent = self._first_text = self._failure = ""
        self._found: list[Position] = []
        self._chosen: Position | None = None
        self.input = QLineEdit(placeholderText=_("address, postal code or coordinates"))
        self.choice: ChoiceBox | None = None
        self._offer = column()
        self.verdict = label(wrap=True)
        shapes = [shape for shape in SHAPES if shape in slot.hints] or list(SHAPES)
        self.sketch = Sketch(session, shapes, self._referrer.refers if self._referrer else ())
        self.unmark = icon_button("map-marker-off", _("Remove the mark from the map"), self._unmark)
        tools = row(self.sketch, self.unmark)
        self.lay_out(self.input, column(self.input, self._offer, tools, self.verdict, spacing=4))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._look_up)
        self._job = Job(self)
        self._job.done.connect(self._on_found)
        self._job.failed.connect(lambda cause: self._on_found([], cause))
        self.input.textChanged.connect(self._on_text)
        self.sketch.drawn.connect(self._on_drawn)
        self._show()

    @property
    def position(self) -> Position | None:
        """The marked position, or else the one found from the text."""
        return self._marked or self._chosen

    @property
    def _is_undecided(self) -> bool:
        return self.choice is not None and self.choice.value() is None

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Show the report's address and position."""
        parts = (self._parts.get(hint, "") for hint in ("place-postal-code", "place-address"))
        self._first_text = " ".join(filter(None, map(values.get, parts)))
        self.input.setText(self._first_text)
        precision = values.get(self._type.precision.path) if self._type.precision else None
        geometry = values.get(self.slot.path)
        self._marked = None if geometry is None else Position(geometry, precision or "exact")
        self._last_seen = self._marked if "mobile" in self._type.root.traits else None
        self._referent = values.get(self._referrer.path, "") if self._referrer else ""
        self._stop_looking()
        self._show()

    def values(self) -> dict[str, Any]:
        """Return the position, its precision and the address's parts, by path."""
        position, text = self.position, self.input.text().strip()
        if position is None and self._is_undecided:
            raise HonbuError(_("several places fit: choose one"))
        if position is None and "required" in self.slot.hints:
            raise HonbuError(_("mark it on the map, or type an address that can be found"))
        values: dict[str, Any] = {self.slot.path: self._finished(position) if position else None}
        if self._type.precision:
            is_vague = position and position.precision != "exact"
            values[self._type.precision.path] = (
                position.precision if position and is_vague else None
            )
        if self._referrer:
            values[self._referrer.path] = self._referent or None
        if text != self._first_text:
            parts = {**(self._chosen.parts if self._chosen else {}), **locating.written_parts(text)}
            values |= {path: parts.get(hint) for hint, path in self._parts.items()}
        return values

    def state(self) -> dict[str, Any]:
        """Return the text and the positions as JSON, for a draft."""
        text = self.input.text().strip()
        kept = {
            "marked": _plain(self._marked),
            "chosen": _plain(self._chosen),
            "on": self._referent,
        }
        return {"text": text, **kept} if text or self.position else {}

    def restore(self, state: dict[str, Any]) -> None:
        """Show a draft's text and positions."""
        self.input.setText(state.get("text", ""))
        self._marked, self._chosen = (_position(state.get(key)) for key in ("marked", "chosen"))
        self._referent = state.get("on", "")
        if self._chosen:
            self._stop_looking()
        self._show()

    def cautions(self) -> list[str]:
        """Warn of a place that is unfound, approximate, or far from its address."""
        position = self.position
        if position is None and self.input.text().strip():
            return [_("The place was not found, so the report will not be on the map.")]
        if position and position.precision != "exact" and not self._type.precision:
            return [_("This type cannot record that a position is approximate. Mark the spot.")]
        if position and position.precision != "exact" and self._referrer:
            return [
                _(
                    "Routes cannot avoid a place that is only approximate. Click the road if you can."
                )
            ]
        return [disagreement] if (disagreement := self._disagreement()) else []

    def keep_tools_off_tab(self) -> None:
        """Let Tab go straight on from the address, past the buttons that mark the map."""
        for tool in self.findChildren(QPushButton):
            tool.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def leave_the_map(self) -> None:
        """Stop asking for clicks, and remove the mark from the map."""
        self.sketch.stop()
        self._stop_looking()
        self.session.set_overlay(f"form {id(self)}", None)

    def _finished(self, position: Position) -> BaseGeometry:
        if position is self._marked and self.sketch.is_unfinished:
            raise HonbuError(_("a line needs two clicks, and an area three"))
        if self.sketch.shape and not position.geometry.is_valid:
            raise HonbuError(_("the outline crosses itself"))
        return position.geometry

    def _on_text(self) -> None:
        is_superseded = self._marked and (
            self._marked.precision != "exact" or self._marked == self._last_seen
        )
        if is_superseded or locating.is_coordinates(self.input.text()):
            self._marked, self._referent = None, ""
        self._job.cancel()
        self._offer_places([])
        self.is_busy = True
        self._pause.start()
        self._show()

    def _stop_looking(self) -> None:
        self._pause.stop()
        self._job.cancel()
        self.is_busy = False

    def _look_up(self) -> None:
        text, picture = self.input.text(), self.session.picture
        boundaries = picture.moment.boundaries if picture else japan()
        views = picture.views.values() if picture else ()
        near = next((s.geometry for view in views for s in view.subjects[:9] if s.geometry), None)
        listed = (picture.subjects("shelter") + picture.subjects("hospital")) if picture else ()
        self._job.submit(lambda: locating.candidates(text, boundaries, near, listed))

    def _on_found(self, found: list[Position], failure: str = "") -> None:
        self.is_busy, self._failure = False, failure
        self._offer_places(found)
        self._choose(0 if len(found) == 1 else None)

    def _offer_places(self, found: list[Position]) -> None:
        self._found, self._chosen, self.choice = found, None, None
        clear(self._offer)
        if len(found) > 1:
            names = dict(enumerate(position.name for position in found))
            names[_NONE_OF_THEM] = _("None of these, or not known")
            self.choice = choice = ChoiceBox(names, None)
            choice.setAccessibleName(_("Places that fit"))
            choice.currentIndexChanged.connect(lambda: self._choose(choice.value()))
            self._offer.addWidget(choice)
            self.setTabOrder(self.input, choice)

    def _choose(self, index: int | None) -> None:
        self._chosen = None if index is None or index == _NONE_OF_THEM else self._found[index]
        if self._chosen and not self._marked:
            self.session.look_requested.emit(self._chosen.geometry, self.zooms_in)
        self._show()

    def _on_drawn(self, geometry: BaseGeometry | None, subject: Subject | None) -> None:
        self._marked = None if geometry is None else Position(geometry)
        self._referent = subject.id if subject else ""
        if subject:
            self.referred.emit(subject)
        self._show()

    def _unmark(self) -> None:
        self.sketch.stop()
        self._marked, self._referent = None, ""
        self._on_text()

    def _disagreement(self) -> str:
        marked, chosen = self._marked, self._chosen
        if not marked or not chosen or chosen.precision not in _FAR_METRES:
            return ""
        metres = metres_between(marked.geometry, chosen.geometry)
        text = _("The mark is {km:.0f} km from that address. The mark is what will be recorded.")
        return text.format(km=metres / 1000) if metres > _FAR_METRES[chosen.precision] else ""

    def _show(self) -> None:
        position, accent = self.position, theme.LIGHT.accent  # its caption is white
        overlay = None
        if position and isinstance(position.geometry, shapely.Point):
            overlay = Overlay(pins=(MapPin(position.geometry, _("This report"), accent),))
        elif position:
            overlay = Overlay(paths=(Path(position.geometry, accent, 4),))
        self.session.set_overlay(f"form {id(self)}", overlay)
        self.unmark.setVisible(self._marked is not None)
        is_sure = position and position.precision == "exact" and not self._disagreement()
        set_tone(self.verdict, "muted" if is_sure or self.is_busy else "warning")
        show_text(self.verdict, self._disagreement() or self._verdict(position))
        self.changed.emit()

    def _verdict(self, position: Position | None) -> str:
        if position:
            region = japan().at(position.geometry.representative_point())
            name = position.name or (
                full_name(region.code) if region else _("outside any municipality")
            )
            if position.precision == "exact":
                return _("On the map: {place}").format(place=name)
            precision = _(_PRECISIONS[position.precision])
            return _("Approximate: {place} ({precision})").format(place=name, precision=precision)
        if not self.input.text().strip():
            return ""
        if self.is_busy:
            return _("Looking it up…")
        if self._is_undecided:
            return _("Several places fit. Choose one.")
        return self._failure or _(
            "No position. Start with the municipality, or mark it on the map."
        )


def _plain(position: Position | None) -> dict[str, Any] | None:
    return asdict(position) | {"geometry": position.geometry.wkb_hex} if position else None


def _position(plain: dict[str, Any] | None) -> Position | None:
    if not plain:
        return None
    return replace(Position(**plain), geometry=shapely.from_wkb(plain["geometry"]))
