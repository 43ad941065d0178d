"""How each subject looks in a hand-out, and what the looks mean."""

from typing import NamedTuple

from console.exports.handout import areas_of, is_network, unlocated_of
from console.i18n import _
from console.layers.fields import value_text
from console.layers.records import source_of
from console.layers.subject import State, Subject
from console.layers.view import LayerView


class Look(NamedTuple):
    state: State
    old: bool = False
    disputed: bool = False
    approximate: bool = False

    @classmethod
    def of(cls, subject: Subject) -> "Look":
        return cls(subject.state, subject.is_old, subject.is_disputed, subject.is_approximate)


class Line(NamedTuple):
    text: str
    look: Look | None = None
    number: int | None = None

    @property
    def count_text(self) -> str:
        return "" if self.number is None else f"{self.number:,}"


def legend_of(view: LayerView) -> list[Line]:
    counts, is_background = view.counts, is_network(view.layer)
    lines = [
        Line(_(state.label), Look(state), None if is_background else counts[state])
        for state in dict.fromkeys((*view.layer.states, *counts))
        if counts[state]
    ]
    lines += [
        Line(_(doubt.value), Look.of(example), count)
        for doubt, (example, count) in view.doubts.items()
    ]
    shaded = [patch for _subject, patch in reversed(areas_of(view)) if patch.outline is not None]
    lines += [Line(_(state.label), Look(state)) for state in dict.fromkeys(p.state for p in shaded)]
    if any(each.approximate for each in shaded):
        lines.append(Line(_("Hatched or faint areas are approximate")))
    if unlocated := unlocated_of(view):
        lines.append(Line(_("Not on the map"), None, len(unlocated)))
    return lines


def details_of(view: LayerView, subject: Subject) -> list[tuple[str, str]]:
    """Labels and texts. A column of the layer's table is there even when it is unknown."""
    fields = [f for f in view.layer.fields if f.column or f.value(subject) is not None]
    return [
        (_("State"), _(subject.state.label)),
        *([(_("Caution"), subject.doubts_text)] if subject.doubts else []),
        (_("Observed"), value_text(subject.observed)),
        *((_(each.label), each.text(subject)) for each in fields),
        (_("Source"), source_of(subject.reports[0])),
    ]
