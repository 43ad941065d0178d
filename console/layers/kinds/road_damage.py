"""Damage to roads."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.kinds.road_passable import driven_since
from console.layers.layer import Ending, Layer, LoadContext
from console.layers.subject import AMBER, BLUE, GREEN, GREY, ORANGE, State, Subject
from console.misp.catalogue import built_in
from console.store import Report

DAMAGED = State("damaged", N_("Damaged"), ORANGE, "diamond", "close-thick", 4)
UNCONFIRMED = State("unconfirmed", N_("Unconfirmed damage"), GREY, "diamond", "help", 3)
PARTLY_REPAIRED = State("partly-repaired", N_("Partly repaired"), AMBER, "diamond", "wrench", 2)
PASSABLE = State("passable", N_("Damaged, but passable"), BLUE, "diamond", "arrow-up-bold", 1)
REPAIRED = State("repaired", N_("Repaired"), GREEN, "diamond", "check-bold")

_CLASSES = built_in("road-damage").find("damageClassification").suggestions


class RoadDamageLayer(Layer):
    """Damaged places on roads, by whether they can be passed."""

    kind = "road-damage"
    title = N_("Road damage")
    states = (DAMAGED, UNCONFIRMED, PARTLY_REPAIRED, PASSABLE, REPAIRED)
    ending = Ending(REPAIRED, {"repair": "repaired", "passable": None})
    symbol_scale = 0.8
    stale_after = timedelta(hours=24)
    fields = (
        Field("roadName", N_("Road"), column=True),
        Field("damageClassification", N_("Damage"), column=True, words=_CLASSES),
        Field("damageLevel", N_("Extent"), column=True),
        Field("drivenAt", N_("Seen to be passable")),
        Field("bridgeName", N_("Bridge")),
        Field("damagePointAddress", N_("Address"), key="address"),
        Field("roadId", N_("Road ID")),
        Field("note", N_("Note")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """Roads, the stretches of them that were driven, and the damage itself."""
        return "road", "road-passable", "road-damage"

    def touched_by(self, changed: Mapping[str, set[str]], moment: LoadContext) -> set[str] | None:
        """Return the changed damage, or None for all of it if roads or drives have changed."""
        return changed[self.kind] if set(changed) == {self.kind} else None

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the damage, with what was in doubt as passable if vehicles have since passed it."""
        return [
            _if_driven(damage, moment) if damage.state in (UNCONFIRMED, PARTLY_REPAIRED) else damage
            for damage in super().load(moment)
        ]

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state of repair; a report of "not passable" always wins."""
        repair, passable = report.values.get("repair"), report.values.get("passable")
        if passable is False:
            return DAMAGED
        if repair == "repaired":
            return REPAIRED
        if passable:
            return PASSABLE
        if repair == "partly-repaired":
            return PARTLY_REPAIRED
        return UNCONFIRMED if report.values.get("confirmed") is False else DAMAGED

    def name_of(self, report: Report) -> str:
        """Return the report's name, or else the road's."""
        return report.values.get("name") or report.values.get("roadName") or _("Road damage")


def _if_driven(damage: Subject, moment: LoadContext) -> Subject:
    if not (stretches := driven_since(damage, moment)):
        return damage
    driven_at = min(stretch.time for stretch in stretches)
    return replace(damage, state=PASSABLE, values={**damage.values, "drivenAt": driven_at})
