"""Slope failures, slides and debris flows."""

from console.i18n import N_
from console.layers.bases.site_damage import DETAILS, SiteDamageLayer, damage_states
from console.layers.fields import schema_fields


class LandslideLayer(SiteDamageLayer):
    """Reported landslides, by urgency and repair."""

    kind = "landslide"
    title = N_("Landslides")
    states = damage_states("image-filter-hdr")
    fields = schema_fields(kind, columns="damage importance confirmed", details=DETAILS)
