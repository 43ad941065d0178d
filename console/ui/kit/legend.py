"""What a layer's symbols mean, and how many there are of each."""

from dataclasses import dataclass

from PySide6.QtGui import QIcon

from console.i18n import _
from console.layers.subject import State
from console.layers.view import LayerView
from console.ui.kit import symbols, theme
from console.ui.kit.widgets import icon


@dataclass(frozen=True)
class LegendEntry:
    """One line of a legend: a heading, or a symbol with its meaning and count."""

    text: str
    icon: QIcon | None = None  # None makes it a heading
    count: str = ""
    is_error: bool = False
    filters: bool = False  # whether its text finds its subjects in the table


def of_state(state: State, count: int | None = None) -> LegendEntry:
    """Return the legend line for a state."""
    return LegendEntry(
        _(state.label),
        symbols.state_icon(state),
        "" if count is None else f"{count:,}",
        filters=count is not None,
    )


def heading(view: LayerView) -> LegendEntry:
    """Return the legend line that names a layer and gives its total."""
    return LegendEntry(_(view.layer.title), count=view.total_text, is_error=bool(view.error))


def entries(view: LayerView) -> list[LegendEntry]:
    """Return a layer's legend lines: its states, doubts and shaded areas, or its error."""
    if view.error:
        return [LegendEntry(view.error, icon("alert", theme.current().danger), is_error=True)]
    listed = [
        of_state(state, view.counts[state]) for state in view.layer.states if view.counts[state]
    ]
    for doubt, (example, count) in view.doubts.items():
        listed.append(
            LegendEntry(_(doubt.value), symbols.subject_icon(example), f"{count:,}", filters=True)
        )
    if view.unlocated and view.layer.drawn:
        marker = icon("map-marker-off", theme.current().warning)
        listed.append(LegendEntry(_("Not on the map"), marker, f"{view.unlocated:,}", filters=True))
    shaded = [
        p
        for subject in view.with_patches
        for p in subject.patches
        if p.outline is not None and p.active
    ]
    states = sorted(
        {patch.state for patch in shaded}, key=lambda state: (-state.severity, state.key)
    )
    listed += [of_state(state) for state in states if state not in view.layer.states]
    if any(patch.approximate for patch in shaded):
        listed.append(
            LegendEntry(
                _("Hatched areas and coasts are approximate"),
                icon("texture-box", theme.current().muted),
            )
        )
    return listed
