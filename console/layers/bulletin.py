"""Earthquake bulletins, merged into one subject for each event."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from console.bulletins.jma import PRESUMED_SEVERE
from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.layer import Layer, Moment, latest_by_subject
from console.layers.subject import BLUE, GREY, RED, Patch, State, Subject
from console.misp import filters
from console.store import Report

EARTHQUAKE = State("earthquake", N_("Earthquake"), RED, "cross", severity=2)
EXERCISE = State("drill", N_("Drill or test"), BLUE, "cross", severity=1)
WITHDRAWN = State("withdrawn", N_("Withdrawn"), GREY, "cross")

INTENSITIES = {
    level: State(level, label, colour, "patch", severity=severity)
    for severity, (level, label, colour) in enumerate(
        [
            ("1", N_("Intensity 1"), "#F2F2FF"),
            ("2", N_("Intensity 2"), "#00AAFF"),
            ("3", N_("Intensity 3"), "#0041FF"),
            ("4", N_("Intensity 4"), "#FAE696"),
            (PRESUMED_SEVERE, N_("No data, presumed 5- or more"), "#6b7684"),
            ("5-", N_("Intensity 5-"), "#FFE600"),
            ("5+", N_("Intensity 5+"), "#FF9900"),
            ("6-", N_("Intensity 6-"), "#FF2800"),
            ("6+", N_("Intensity 6+"), "#A50021"),
            ("7", N_("Intensity 7"), "#B40068"),
        ]
    )
}


class BulletinLayer(Layer):
    kind = "bulletin"
    title = N_("Bulletins")
    states = (EARTHQUAKE, EXERCISE, WITHDRAWN)
    area_legend = tuple(reversed(INTENSITIES.values()))
    stale_after = timedelta(hours=72)
    fields = (
        Field(
            "maxIntensity",
            N_("Strongest shaking"),
            column=True,
            words={k: s.label for k, s in INTENSITIES.items()},
        ),
        Field("magnitudeText", N_("Magnitude"), column=True),
        Field("originTime", N_("Occurred"), column=True),
        Field("depthKm", N_("Depth (km)"), words={0: N_("very shallow")}),
        Field("title", N_("Telegram")),
        Field("description", N_("Text")),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        if report.values.get("action") == "cancel":
            return WITHDRAWN
        return EARTHQUAKE if report.values.get("status", "actual") == "actual" else EXERCISE

    def name_of(self, report: Report) -> str:
        return str(
            report.values.get("epicentreName") or report.values.get("title") or report.subject
        )

    def load(self, moment: Moment) -> list[Subject]:
        events = defaultdict(list)
        for reports in latest_by_subject(moment, self.kind).values():
            series = self.decide(reports, moment)
            events[_event_id(series.reports[0])].append(series)
        return [self._event(event, series, moment) for event, series in events.items()]

    def history(self, moment: Moment, subject: Subject) -> list[Subject]:
        event = filters.Literal(subject.values.get("eventId", ""))
        query = filters.Query(
            self.kind,
            filters.Comparison("=", filters.PropertyName("eventId"), event),
            (filters.SortKey("issuedAt"),),
        )
        reports = [r for r in moment.store.select(query) if _event_id(r) == subject.id]
        return [
            self.decide([r], moment)
            for r in reports
            if moment.is_live or not r.observed or r.observed <= moment.time
        ]

    def _event(self, event: str, series: Sequence[Subject], moment: Moment) -> Subject:
        """One telegram has only the hypocentre and another only the shaking, so they add up."""
        ordered = sorted(series, key=lambda each: (each.observed or moment.time, each.id))
        standing = [each for each in ordered if each.state is not WITHDRAWN]
        newest = (standing or ordered)[-1]
        values: dict[str, Any] = {}
        for each in standing or ordered:
            values |= each.values
        state = newest.state
        if state is EXERCISE and moment.store.is_drill:
            state = EARTHQUAKE
        return replace(
            newest,
            id=event,
            name=values.get("epicentreName") or newest.name,
            state=state,
            geometry=values.get("epicentre"),
            values=values,
            reports=tuple(report for each in reversed(ordered) for report in each.reports),
            patches=_shaking(standing, moment) if state is EARTHQUAKE else (),
        )


def _event_id(report: Report) -> str:
    """An exercise may reuse a real event's id, and must not merge with it."""
    event, status = (
        report.values.get("eventId", report.subject),
        report.values.get("status", "actual"),
    )
    return str(event) if status == "actual" else f"{event}/{status}"


def _shaking(series: Sequence[Subject], moment: Moment) -> tuple[Patch, ...]:
    areas = {
        (area.get("tier"), area.get("code") or ""): area
        for each in series
        for area in each.reports[0].group("area")
        if area.get("level") in INTENSITIES
    }
    patches = []
    for (tier, code), area in areas.items():
        region = moment.boundaries.by_code(code) if tier == "municipality" else None
        name = area.get("name") or code or _("unknown")
        patches.append(Patch(name, INTENSITIES[area["level"]], region and region.outline))
    return tuple(sorted(patches, key=lambda patch: -patch.state.severity))
