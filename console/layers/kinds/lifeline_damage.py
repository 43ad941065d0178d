"""Damage to the facilities of water, sewerage, power, gas and telephones."""

from console.i18n import N_
from console.layers.bases.site_damage import DETAILS, SiteDamageLayer, damage_states
from console.layers.fields import schema_fields


class LifelineDamageLayer(SiteDamageLayer):
    """Damaged utility facilities, by urgency and repair."""

    kind = "lifeline-damage"
    title = N_("Lifeline damage")
    states = damage_states("pipe-leak")
    fields = schema_fields(
        kind,
        columns="lifeline failure importance confirmed",
        details=f"quakeDamage floodDamage fireDamage place/telephone {DETAILS}",
    )
