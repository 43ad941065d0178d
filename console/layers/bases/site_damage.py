"""What the layers of damage to rivers, slopes and lifelines have in common."""

from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.layer import Ending, Layer
from console.layers.subject import AMBER, GREEN, GREY, ORANGE, RED, State
from console.store import Report

DETAILS = "repair manager place/address place/landmark note"


def damage_states(glyph: str) -> tuple[State, ...]:
    """Return the five states of a damaged site, drawn with one icon."""
    return (
        State("urgent", N_("Damage, people harmed"), RED, "triangle", glyph, 4),
        State("damaged", N_("Damaged"), ORANGE, "diamond", glyph, 3),
        State("unconfirmed", N_("Unconfirmed damage"), GREY, "square", glyph, 2),
        State("partly-repaired", N_("Partly repaired"), AMBER, "hexagon", glyph, 1),
        State("repaired", N_("Repaired"), GREEN, "circle", glyph),
    )


class SiteDamageLayer(Layer):
    """The base of layers of damage at one site."""

    stale_after = timedelta(hours=24)

    def __init__(self) -> None:
        self.ending = Ending(self.states[-1], {"repair": "repaired"})

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state from the site's repair, importance and confirmation."""
        urgent, damaged, unconfirmed, partly_repaired, repaired = self.states
        values = report.values
        if values.get("repair") == "repaired":
            return repaired
        if values.get("importance") == "緊急":  # even unconfirmed: somebody must go and look
            return urgent
        if values.get("repair") == "partly-repaired":
            return partly_repaired
        return unconfirmed if values.get("confirmed") is False else damaged

    def name_of(self, report: Report) -> str:
        """Return the name, or else the most exact description of the place."""
        paths = ("name", "place/landmark", "place/address", "place/municipality")
        return next(filter(None, map(report.values.get, paths)), _(self.title))
