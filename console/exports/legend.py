"""How each subject looks in a hand-out, and what the looks mean."""

from typing import NamedTuple

from console.exports.handout import areas_of, is_network, unlocated_of
from console.i18n import _
from console.layers.fields import value_text
from console.layers.records import source_of
from console.layers.subject import State, Subject
from console.layers.view import LayerView
from console.operations.totals.total import REPORTS


class SymbolStyle(NamedTuple):
    """What decides a subject's symbol: its state and the doubts about it."""

    state: State
    old: bool = False
    disputed: bool = False
    approximate: bool = False

    @classmethod
    def of(cls, subject: Subject) -> "SymbolStyle":
        """Return the style of a subject's symbol."""
        return cls(subject.state, subject.is_old, subject.is_disputed, subject.is_approximate)


class LegendLine(NamedTuple):
    """One line of a legend: its text, and perhaps a symbol and a count."""

    text: str
    look: SymbolStyle | None = None
    number: int | None = None

    @property
    def count_text(self) -> str:
        """The count, marked as one of reports and not of people or homes, or nothing."""
        return "" if self.number is None else REPORTS.text(self.number)


def count_text(view: LayerView) -> str:
    """Return how many reports a layer has, or why it has none."""
    return REPORTS.text(len(view.subjects)) if view.subjects and not view.error else view.total_text


def legend_of(view: LayerView) -> list[LegendLine]:
    """Return a layer's legend: its states, doubts and shaded areas, with counts."""
    counts, is_background = view.counts, is_network(view.layer)
    lines = [
        LegendLine(_(state.label), SymbolStyle(state), None if is_background else counts[state])
        for state in dict.fromkeys((*view.layer.states, *counts))
        if counts[state]
    ]
    lines += [
        LegendLine(_(doubt.value), SymbolStyle.of(example), count)
        for doubt, (example, count) in view.doubts.items()
    ]
    shaded = [patch for _subject, patch in reversed(areas_of(view)) if patch.outline is not None]
    lines += [
        LegendLine(_(state.label), SymbolStyle(state))
        for state in dict.fromkeys(p.state for p in shaded)
    ]
    if any(patch.approximate for patch in shaded):
        lines.append(LegendLine(_("Hatched or faint areas are approximate")))
    if unlocated := unlocated_of(view):
        lines.append(LegendLine(_("Not on the map"), None, len(unlocated)))
    return lines


def details_of(view: LayerView, subject: Subject) -> list[tuple[str, str]]:
    """Return a subject's labels and texts. A table column is there even when unknown."""
    fields = [f for f in view.layer.fields if f.column or f.value(subject) is not None]
    return [
        (_("State"), _(subject.state.label)),
        *([(_("Caution"), subject.doubts_text)] if subject.doubts else []),
        (_("Observed"), value_text(subject.observed)),
        *((_(field.label), field.text(subject)) for field in fields),
        (_("Source"), source_of(subject.reports[0])),
    ]
