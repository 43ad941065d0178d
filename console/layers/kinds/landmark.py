"""Places that are on the map only for reference: water points, depots, another office's notes."""

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import PURPLE, State


class LandmarkLayer(Layer):
    """Places shown for reference, which have no state."""

    kind = "landmark"
    title = N_("Other places")
    states = (State("listed", N_("For reference"), PURPLE, "circle", "information-variant"),)
    fields = schema_fields(kind, columns="place/address note", details="place/telephone")
