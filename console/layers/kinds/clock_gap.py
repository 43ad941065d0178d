"""Findings that two consoles' clocks disagree."""

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import AMBER, State


class ClockGapLayer(Layer):
    """The consoles that have found a gap. Staff see these as alerts, and not as a layer."""

    kind = "clock-gap"
    title = N_("Clocks that disagree")
    states = (State("disagrees", N_("Clocks disagree"), AMBER, "circle", "clock-alert"),)
    fields = schema_fields(kind, columns="otherName minutes")
    drawn = False
    listed = False
