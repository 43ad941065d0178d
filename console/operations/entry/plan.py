"""What a type's form asks for, worked out from its schema."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind

_INHERITED = frozenset({"main", "hidden", "fresh"})
_MAIN_WITHOUT_HINTS = 8
_BY_ROLE = {"name": N_("Name"), "observed": N_("Observed"), "subject": N_("ID")}
# Others may send these, but nobody counts blankets in pascals.
_NOT_OFFERED = {"unit": ("s", "m/s", "K", "A", "V", "W", "Pa", "Hz", "mol", "cd")}
_YES_NO = {True: N_("yes"), False: N_("no")}


class SlotKind(Enum):
    """The kind of editor that a question needs."""

    VALUE = auto()
    VAGUE_TIME = auto()
    PLACE = auto()
    ROWS = auto()  # a repeated group


@dataclass(frozen=True)
class Slot:
    """One question of a form."""

    prop: Property
    field: Field
    sort: SlotKind = SlotKind.VALUE
    hints: frozenset[str] = frozenset()
    section: str = ""  # the label of the group that it is in
    members: tuple["Slot", ...] = ()  # of each row

    @property
    def path(self) -> str:
        """The path of the property that this question fills."""
        return self.prop.path

    @property
    def is_main(self) -> bool:
        """Whether the question is shown before the form is expanded."""
        return not self.hints.isdisjoint({"main", "required"})

    @property
    def choices(self) -> Mapping[Any, str]:
        """The values allowed, with their labels. Empty where anything may be typed."""
        allowed = _YES_NO if self.prop.kind is ValueKind.BOOLEAN else self.prop.choices
        words = self.field.words or {}
        unasked = _NOT_OFFERED.get(self.path.rpartition("/")[2], ())
        return {
            value: words.get(value) or label or str(value)
            for value, label in allowed.items()
            if value not in unasked
        }

    def hinted(self, *hints: str) -> "Slot":
        """Return a copy with these hints added."""
        return replace(self, hints=self.hints.union(hints))


def has_form(feature_type: FeatureType) -> bool:
    """Return whether staff may enter this type of report by hand."""
    return "hidden" not in feature_type.root.hints


def can_follow_up(feature_type: FeatureType) -> bool:
    """Return whether a later report of this type can update an earlier one.

    Without a subject each report stands alone, and without a time none is the later.
    """
    return bool(feature_type.subject and feature_type.observed)


def slots_of(feature_type: FeatureType, layer: Layer) -> list[Slot]:
    """Return a form's questions in schema order, with the id first and hidden ones included."""
    planner = _SlotBuilder(feature_type, {field.path: field for field in layer.fields})
    slots = list(planner.within(feature_type.root, frozenset(), ""))
    if not any("main" in slot.hints for slot in slots if slot.path != "note"):
        asked = [
            slot
            for slot in slots
            if "hidden" not in slot.hints and not slot.path.startswith("message/")
        ]
        asked = [slot for slot in asked if not (feature_type.kind and "past" in slot.hints)]
        first = {slot.path for slot in asked[:_MAIN_WITHOUT_HINTS]}
        slots = [slot.hinted("main") if slot.path in first else slot for slot in slots]
    slots = [slot.hinted("main") if slot.sort is SlotKind.PLACE else slot for slot in slots]
    return sorted(slots, key=lambda slot: slot.prop is not feature_type.subject)


@dataclass(frozen=True)
class _SlotBuilder:
    """Walks a type's schema and makes a question of each property."""

    type: FeatureType
    shown: Mapping[str, Field]  # how the layer's table and details name things

    def within(self, parent: Property, inherited: frozenset[str], section: str) -> Iterator[Slot]:
        for prop in parent.children.values():
            hints = prop.hints | inherited
            slot = Slot(prop, self._field(prop), SlotKind.VALUE, hints, section)
            if prop.kind is ValueKind.GEOMETRY:
                if prop is self.type.geometries[0]:
                    yield self._place(slot, parent)
            elif prop.repeats and prop.kind is ValueKind.GROUP:
                inner = self.within(prop, frozenset(), "")
                members = (
                    member
                    for member in inner
                    if member.sort is SlotKind.VALUE and not member.prop.repeats
                )
                yield replace(slot, sort=SlotKind.ROWS, members=tuple(members))
            elif {"determinate", "fuzzy"} <= prop.children.keys() and not prop.many:
                yield replace(slot, sort=SlotKind.VAGUE_TIME)
            else:
                if prop.has_value:
                    yield self._value(slot)
                is_section = not prop.has_value and not self._holds_the_place(prop)
                heading = (prop.label or section) if is_section else section
                if not prop.repeats:
                    passed = hints & _INHERITED if is_section else hints & {"hidden"}
                    yield from self.within(prop, passed, heading)

    def _holds_the_place(self, prop: Property) -> bool:
        return any(geometry in prop.children.values() for geometry in self.type.geometries[:1])

    def _value(self, slot: Slot) -> Slot:
        if slot.prop is self.type.subject and "required" not in slot.hints:
            # Ours are generated. Nobody can say what another system's ids mean.
            return slot.hinted("hidden" if self.type.kind else "required")
        if slot.prop is self.type.observed:
            return slot.hinted("past")
        is_part_of_the_place = any(hint.startswith("place-") for hint in slot.hints)
        return slot.hinted("hidden") if is_part_of_the_place else slot

    def _place(self, slot: Slot, parent: Property) -> Slot:
        """Return the question for the geometry, with the label and hints of its group."""
        group = parent if parent.path else slot.prop
        label = slot.prop.label or group.label or N_("Place")
        hints = slot.hints | group.hints
        return replace(slot, field=Field(slot.path, label), sort=SlotKind.PLACE, hints=hints)

    def _field(self, prop: Property) -> Field:
        own, shown = Field.of(prop), self.shown.get(prop.path, Field(prop.path, ""))
        shown_label = shown.label if shown.label != prop.path else ""
        label = prop.label or shown_label or _BY_ROLE.get(prop.role) or prop.path
        return Field(prop.path, label, words=own.words or shown.words)
