"""The entries that staff add to the chronology in their own words."""

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import BLUE, State


class JournalLayer(Layer):
    """Free-text entries in the chronology."""

    kind = "journal"
    title = N_("Chronology entries")
    states = (State("noted", N_("Noted"), BLUE, "square", "pencil"),)
    drawn = False
    fields = schema_fields(kind, columns="from to", details="importance")
