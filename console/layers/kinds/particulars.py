"""The personal side of a casualty or a damaged home. It stays in the store."""

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import GREY, State
from console.store import Report


class ParticularsLayer(Layer):
    """Names and addresses behind damage reports, which are never drawn."""

    kind = "particulars"
    title = N_("Personal details of damage")
    states = (State("personal", N_("Personal data"), GREY, "square", "lock"),)
    drawn = False  # the map is often on a wall
    fields = schema_fields(
        kind,
        columns="place/address",
        details="householder owner place/telephone place/landmark reportId note",
    )

    def name_of(self, report: Report) -> str:
        """Return the name of the person, householder or owner."""
        names = (report.values.get(path) for path in ("name", "householder", "owner"))
        return next(filter(None, names), report.subject)
