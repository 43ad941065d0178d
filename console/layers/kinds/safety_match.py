"""Which safety records staff found to be of one person."""

from console.i18n import N_
from console.layers.bases.matches import MatchLayer
from console.layers.fields import schema_fields


class SafetyMatchLayer(MatchLayer):
    """Staff's answers to whether two safety records are one person's."""

    kind = "safety-match"
    title = N_("People registered twice")
    fields = schema_fields(kind, columns="firstId secondId")
