"""River gauges, against the four levels that flood warnings go by."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer, LoadContext
from console.layers.subject import AMBER, BLUE, GREEN, GREY, PURPLE, RED, Doubt, State, Subject
from console.misp import filters as f
from console.misp.feature import Values
from console.store import Report, Store

DANGER = State("danger", N_("At the danger level"), PURPLE, "triangle", "waves-arrow-up", 6)
EVACUATION = State("evacuation", N_("At the evacuation level"), RED, "diamond", "waves-arrow-up", 5)
CAUTION = State("caution", N_("At the caution level"), AMBER, "hexagon", "waves-arrow-up", 4)
STANDBY = State("standby", N_("At the standby level"), BLUE, "hexagon", "waves", 3)
NO_READING = State("no-reading", N_("No reading"), GREY, "square", "help", 2)
UNRATED = State("unrated", N_("Too few levels set to judge"), GREY, "circle", "waves", 1)
LOW = State("low", N_("Below the warning levels"), GREEN, "circle", "waves")

_LEVELS = {
    "dangerLevel": DANGER,
    "evacuationLevel": EVACUATION,
    "cautionLevel": CAUTION,
    "standbyLevel": STANDBY,
}


class RiverLevelLayer(Layer):
    """River gauges and their latest readings."""

    kind = "river-level"
    title = N_("River levels")
    states = (DANGER, EVACUATION, CAUTION, STANDBY, NO_READING, UNRATED, LOW)
    no_report_state = NO_READING
    stale_after = timedelta(hours=2)
    fields = schema_fields(
        kind,
        columns="river level dangerLevel",
        details="evacuationLevel cautionLevel standbyLevel place/address note",
        plotted="level dangerLevel",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the highest warning level that the reading has reached."""
        values = report.values
        if "level" not in values:
            return NO_READING
        for path, state in _LEVELS.items():
            if path in values and values["level"] >= values[path]:
                return state
        # Below the danger level may still be far above the caution level.
        return LOW if "standbyLevel" in values or "cautionLevel" in values else UNRATED

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the gauges, each reading completed from the list of gauges."""
        gauges = super().load(moment)
        firsts = with_register([gauge.reports[0] for gauge in gauges], moment.store)
        return [
            gauge if first is gauge.reports[0] else self._rebuilt(gauge, first, moment)
            for gauge, first in zip(gauges, firsts, strict=True)
        ]

    def history(self, moment: LoadContext, subject: Subject) -> list[Subject]:
        """Return the gauge at each reading, judged by its present warning levels."""
        lasting = _lasting(subject.values)
        return [
            self._rebuilt(past, replace(report, values=lasting | report.values), moment)
            for past in super().history(moment, subject)
            for report in past.reports[:1]
        ]

    def _rebuilt(self, gauge: Subject, completed: Report, moment: LoadContext) -> Subject:
        lasting = _lasting(completed.values)
        reports = [replace(report, values=lasting | report.values) for report in gauge.reports]
        built = self.build_subject(reports, moment)
        kept = (*gauge.doubts, *(d for d in built.doubts if d is Doubt.APPROXIMATE))
        return replace(built, reports=gauge.reports, doubts=tuple(dict.fromkeys(kept)))


def with_register(reports: Sequence[Report], store: Store) -> list[Report]:
    """Return readings with their gauge's name, position and warning levels, where they lack them."""
    completed = list(reports)
    for paths in (list(_LEVELS), ["name"]):
        lacking = {report.subject for report in completed if not report.values.keys() & paths}
        if lacking:
            has_one = f.Or(tuple(f.Not(f.IsNull(path)) for path in paths))
            entries = store.select(f.Query("river-level", has_one))
            in_order = sorted(entries, key=lambda entry: (entry.time, entry.received))
            known = {e.subject: _lasting(e.values) for e in in_order if e.subject in lacking}
            completed = [_with(report, known.get(report.subject)) for report in completed]
    return completed


def _with(report: Report, lasting: Values | None) -> Report:
    return replace(report, values=lasting | report.values) if lasting else report


def _lasting(values: Mapping[str, Any]) -> Values:
    kept = ("name", "river", "place/", *_LEVELS)
    return {path: value for path, value in values.items() if path.startswith(kept)}
