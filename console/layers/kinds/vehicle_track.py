"""Moving vehicles: where each last was, and the way that it came."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Literal

import shapely

from console import times
from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer, LoadContext
from console.layers.subject import BLUE, Patch, State, Subject
from console.lists.knowledge import list_knowledge
from console.misp import filters as f

SEEN = State("seen", N_("Last position"), BLUE, "circle", "truck")
TRAIL = State("trail", N_("Positions in the last hour, joined"), BLUE, "line", width=2)


class VehicleTrackLayer(Layer):
    """Tracked vehicles at their last positions."""

    kind = "vehicle-track"
    title = N_("Vehicle tracks")
    states = (SEEN,)
    stale_after: timedelta = timedelta(hours=1)
    fields = schema_fields(kind, columns="heading", details="note")

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the vehicles, each with a line through its last hour's positions."""
        if not (vehicles := super().load(moment)):
            return []
        trails = self._trails(moment)
        return [
            replace(vehicle, patches=(Patch(vehicle.name, TRAIL, trails[vehicle.id]),))
            if vehicle.id in trails
            else vehicle
            for vehicle in vehicles
        ]

    def _trails(self, moment: LoadContext) -> dict[str, shapely.LineString]:
        recent = f.And(
            (_observed(">=", moment.time - self.stale_after), _observed("<=", moment.time))
        )
        fixes, lists = defaultdict(list), list_knowledge(moment.store, self.kind)
        for report in moment.store.select(f.Query(self.kind, recent)):
            if isinstance(point := report.geometry, shapely.Point):
                fixes[lists.ids_of(report.subject)[0]].append((report.observed, point.x, point.y))
        return {
            vehicle: shapely.LineString([fix[1:] for fix in sorted(positions)])
            for vehicle, positions in fixes.items()
            if len({fix[1:] for fix in positions}) > 1
        }


def _observed(operator: Literal[">=", "<="], time: datetime) -> f.Filter:
    return f.Comparison(operator, f.PropertyName("observedAt"), f.Literal(times.to_iso(time)))
