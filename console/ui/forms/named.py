"""The forms of places that go by their name, which offer the known place before making another."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.geo.boundaries import full_name
from console.geo.home_area import home_code
from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.kinds.outage import RESTORED
from console.layers.kinds.shelter import OPEN_STATES
from console.layers.subject import Subject
from console.misp.feature_type import Property
from console.operations.entry.namesakes import is_elsewhere, is_known_better, namesakes
from console.operations.entry.submission import report_of
from console.text import fold
from console.ui.forms.form import Make, ReportForm
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.session import Session
from console.ui.kit.widgets import clear, column, label

_ANOTHER = "another"
_PLACE, _PRECISION = "place/geometry", "place/precision"
_NOT_OPEN = ("未開設", "開設準備中", "閉鎖")


class NamedPlaceForm(ReportForm):
    """A form in which typing a known name makes the report a follow-up on that place."""

    telling: tuple[str, ...] = ("name", _PLACE)  # the editors that say which one it is
    another = N_("Another place, not yet known")
    undecided = N_("Choose which place it is, or say that it is another.")

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        kind: str,
        subject: Subject | None,
        given: Mapping[str, Any],
    ) -> None:
        super().__init__(parent, session, kind, subject, given)
        self.known_one: ChoiceBox | None = None
        self._offered: list[Any] = []  # the keys of the known subjects
        self._presumed: object = None
        self._offer = column(spacing=2)
        self.form.insertRow(0, self._offer)
        self._qualifiers = {
            path: prop
            for path, prop in self.type.properties.items()
            if "qualifier" in prop.traits and path in self.editors
        }
        if subject is None:
            for path in {*self.telling, *self._qualifiers}:
                self.editors[path].changed.connect(self._offer_namesakes)

    def same_as(self, known: Iterable[Subject]) -> tuple[list[Subject], bool]:
        """Return the known subjects that this may be about, and whether that can be presumed."""
        typed = self.known()
        found, is_same_name = namesakes(self._possible(known), self.editors["name"].state())
        is_doubtful = any(is_elsewhere(s, typed) or self._differences(s, typed) for s in found)
        return found, is_same_name and not is_doubtful

    def _possible(self, known: Iterable[Subject]) -> list[Subject]:
        """Leave out those of another service or the like. Free text may say one thing in two ways."""
        typed = self.known()
        return [s for s in known if not any(prop.choices for prop in self._differences(s, typed))]

    def _differences(self, known: Subject, typed: Mapping[str, Any]) -> list[Property]:
        """Return the qualifiers in which a known subject differs from what was typed."""
        return [
            prop
            for path, prop in self._qualifiers.items()
            if typed.get(path) and known.values.get(path, typed[path]) != typed[path]
        ]

    def describe(self, known: Subject) -> str:
        """Return the words by which a known subject is offered."""
        stated = [
            Field.of(prop).text(known)
            for path, prop in self._qualifiers.items()
            if path in known.values
        ]
        return " · ".join(filter(None, (known.name, *stated, known.values.get("place/address"))))

    def keeps_its_position(self, known: Subject, changes: Mapping[str, Any]) -> bool:
        """Return whether a known subject's position is better than the place that was typed."""
        return _PLACE in changes and is_known_better(known, changes)

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield the usual cautions, and those for what a known place would lose."""
        usual = list(super().cautions(changes))
        if not (meant := self._meant()):
            yield from usual
            return
        stays = self.keeps_its_position(meant, changes)
        needless = self.editors[_PLACE].cautions() if stays else []
        yield from (caution for caution in usual if caution not in needless)
        yield from self.lapses_from(meant.reports[0].values)
        if changes.get(_PRECISION) and meant.geometry and not (stays or meant.is_approximate):
            text = _(
                "{name} will move to an approximate position. Clear the place to keep its own."
            )
            yield text.format(name=meant.name)

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that follows the known place up, if staff mean that one."""
        if not (meant := self._meant()):
            return super().maker(changes)
        fresh: dict[str, Any] = {slot.path: [] for slot in self.slots if "fresh" in slot.hints}
        kept = {"name"}
        if self.keeps_its_position(meant, changes):
            kept |= {
                _PRECISION,
                *(self.editors[_PLACE].values().keys() & meant.reports[0].values.keys()),
            }
        changes = fresh | {path: value for path, value in changes.items() if path not in kept}
        return partial(report_of, self.session.store, self.type, changes, following=meant)

    def _meant(self) -> Subject | None:
        if not self.known_one or self.known_one.value() == _ANOTHER:
            return None
        if not (
            self.session.picture and (meant := self.session.picture.find(self.known_one.value()))
        ):
            self.known_one.setFocus()
            raise HonbuError(_(self.undecided))
        return meant

    def _offer_namesakes(self) -> None:
        picture = self.session.picture
        found, is_certain = self.same_as(picture.views[self.kind].subjects if picture else ())
        words: dict[Any, str] = {place.key: self.describe(place) for place in found}
        only = found[0].key if is_certain and len(found) == 1 else None
        staff_chose = self.known_one and self.known_one.value() != self._presumed
        if list(words) == self._offered and (staff_chose or only == self._presumed):
            return
        self._offered, self._presumed = list(words), only
        clear(self._offer)
        self.known_one = None
        if found:
            self.known_one = ChoiceBox(words | {_ANOTHER: _(self.another)}, only)
            self.known_one.setSizeAdjustPolicy(
                ChoiceBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            self.known_one.setAccessibleName(caption := _("Already known. This report is about:"))
            self._offer.addWidget(label(caption, "warning"))
            self._offer.addWidget(self.known_one)


class MobileForm(NamedPlaceForm):
    """The form for a team or a vehicle, in which a known name makes the report a follow-up."""

    another = N_("Another team or vehicle, not yet known")
    undecided = N_("Choose which team or vehicle it is, or say that it is another.")

    def same_as(self, known: Iterable[Subject]) -> tuple[list[Subject], bool]:
        """Return those of that very name. Staff must choose, as many cities have a 救急1."""
        found, is_same_name = namesakes(self._possible(known), self.editors["name"].state())
        return found if is_same_name else [], False

    def keeps_its_position(self, known: Subject, changes: Mapping[str, Any]) -> bool:
        """Return False: it is wherever it is now said to be."""
        return False


class OutageForm(NamedPlaceForm):
    """The form for an outage, in which a new figure for an area replaces the last."""

    telling = ("utility", "geometry")
    another = N_("A different event")

    def same_as(self, known: Iterable[Subject]) -> tuple[list[Subject], bool]:
        """Return the utility's standing outages that have this name, or else this position."""
        typed = self.known()
        standing = [
            outage
            for outage in known
            if outage.state is not RESTORED and outage.values.get("utility") == typed.get("utility")
        ]
        if named := [s for s in standing if fold(s.name) == fold(typed.get("name") or "")]:
            return named, True
        placed = (s for s in standing if s.reports[0].geometry)
        return [s for s in placed if s.geometry == typed.get("geometry")], False

    def describe(self, known: Subject) -> str:
        """Return the outage's area and state."""
        return f"{known.name} · {_(known.state.label)}"

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield the usual cautions, and say where a place that is not found will be put."""
        usual, code = list(super().cautions(changes)), self._presumed_code(changes)
        unfound = self.editors["geometry"].cautions() if code else []
        yield from (caution for caution in usual if caution not in unfound)
        if code:
            text = _(
                "The place was not found. It will count in {area}, and be drawn at its centre."
            )
            yield text.format(area=full_name(code))

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes the report, in the municipality that is presumed."""
        code = self._presumed_code(changes)
        return super().maker(changes | {"areaCode": code} if code else changes)

    def _presumed_code(self, changes: Mapping[str, Any]) -> str:
        """Return the home municipality for a place that is not found.

        Outside every municipality, it would be added to the figure for the whole of its own.
        """
        is_unfound = changes.get("name") and not changes.get("geometry")
        return home_code() if is_unfound and home_code()[2:] else ""


class ShelterForm(NamedPlaceForm):
    """The form for a shelter, which cannot have people in it and not be open."""

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes the report.

        A head count opens the shelter, and it stays open when nobody is left in it.
        """
        last = self._meant() or self.subject
        opening = changes.get("opening", last.values.get("opening") if last else None)
        if changes.get("evacuees") and opening in _NOT_OPEN:
            if "opening" in changes:
                raise HonbuError(
                    _("A shelter with people in it is open. Correct one or the other.")
                )
            changes = changes | {"opening": "開設中"}
        elif not opening and last and last.state in OPEN_STATES:
            changes = changes | {"opening": "開設中"}
        return super().maker(changes)
