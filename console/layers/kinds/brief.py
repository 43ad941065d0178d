"""The briefs that have been given, from which changes in the totals are counted."""

from console.i18n import N_, _
from console.layers.layer import Layer
from console.layers.municipality import place_name
from console.layers.subject import BLUE, State
from console.store import Report


class BriefLayer(Layer):
    """Records of the totals in each brief."""

    kind = "brief"
    title = N_("Briefs")
    states = (State("briefed", N_("Brief given"), BLUE, "square", "file-document"),)
    drawn = listed = False

    def name_of(self, report: Report) -> str:
        """Return the area that the brief covered."""
        return place_name(report) or _("All areas")
