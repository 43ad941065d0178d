"""Breaches, overflows and other damage to rivers and canals."""

from console.i18n import N_
from console.layers.bases.site_damage import DETAILS, SiteDamageLayer, damage_states
from console.layers.fields import schema_fields


class RiverDamageLayer(SiteDamageLayer):
    """Damaged rivers and canals, by urgency and repair."""

    kind = "river-damage"
    title = N_("River damage")
    states = damage_states("waves")
    fields = schema_fields(
        kind, columns="damage importance confirmed", details=f"waterway sites {DETAILS}"
    )
