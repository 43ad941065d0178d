"""Which imported places staff found to be one, or two."""

from console.i18n import N_
from console.layers.bases.matches import MatchLayer
from console.layers.fields import schema_fields


class SubjectMatchLayer(MatchLayer):
    """Staff's answers about pairs of subjects of any kind but hospitals and people."""

    kind = "subject-match"
    title = N_("Joined and separated markers")
    fields = schema_fields(kind, columns="subjectKind firstId secondId")
