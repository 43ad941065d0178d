"""What every layer has in common: from each subject's latest reports to its state."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import Boundaries
from console.layers import joined, misdated
from console.layers.fields import Field
from console.layers.subject import Doubt, State, Subject
from console.lists import partings, stateless
from console.lists.editions import Listing
from console.lists.knowledge import ListKnowledge, list_knowledge
from console.misp import unclear
from console.misp.audience import ENDS_UNLISTED, EXERCISE
from console.store import Report, Store, clock_gaps

CLOCK_TOLERANCE = clock_gaps.TOLERANCE


@dataclass(frozen=True)
class LoadContext:
    """The store and the time that layers are loaded for."""

    store: Store
    time: datetime
    is_live: bool
    boundaries: Boundaries
    only: frozenset[str] | None = None  # the subjects to read, when the rest are known already

    def listings(self, kind: str) -> Mapping[str, Listing]:
        """Return where each subject of a kind stands in the editions of its lists, at this time."""
        return list_knowledge(self.store, kind).listings(None if self.is_live else self.time)


@dataclass(frozen=True)
class Ending:
    """How a subject is ended when its list no longer names it."""

    state: State  # that it then has
    values: Mapping[str, Any]  # that give it that state, by path
    time_path: str = ""  # a property that takes the time of the ending


class Layer:
    """The rules that turn one kind's reports into subjects. Each kind subclasses it."""

    kind: str
    title: str
    states: tuple[State, ...]  # in the legend's order
    ending: Ending | None = None  # with none, a subject stays as it is when a list drops it
    fields: tuple[Field, ...] = ()
    stale_after: timedelta | None = None  # None for what does not age, such as roads
    timeless = False  # true if no state or doubt comes with time alone; the rest reload each minute
    # True if time only makes reports old, or overtakes them. Then just those subjects reload.
    only_ages = False
    symbol_scale = 0.7  # smaller than hospitals, aid stations and bulletins
    drawn = True  # whether it is on the map, or only in the table
    listed = True  # whether the window offers it
    area_legend: tuple[State, ...] = ()
    no_report_state: State | None = (
        None  # the state of a subject that has said nothing; it does not age
    )
    conflict_ignored_fields: frozenset[str] = (
        frozenset()
    )  # reports that differ only in these do not conflict

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads. The last is the one that its history is made of."""
        return (self.kind,)

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state that one report gives its subject at a time."""
        return self.states[0]

    def precedence(self, report: Report, time: datetime) -> tuple[float, ...]:
        """Return a key by which the greatest of reports that tie decides: the worst state."""
        return (self.state_of(report, time).severity,)

    def is_register_entry(self, report: Report) -> bool:
        """Return whether a report only lists its subject, and so disagrees with no state."""
        return not report.observed and self._is_silent(report)

    def _is_silent(self, report: Report) -> bool:
        has_no_state = self.state_of(report, report.time) is self.no_report_state
        return has_no_state and not unclear.is_unclear(report.values)

    def shows(self, subject: Subject) -> bool:
        """Return whether the subject's own geometry belongs on the map."""
        return subject.geometry is not None

    def name_of(self, report: Report) -> str:
        """Return the subject's display name, or else its id."""
        prop = report.type.with_role("name")
        return str(report.values.get(prop.path, report.subject)) if prop else report.subject

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return the report's geometry, and whether that is approximate."""
        return report.geometry, report.type.is_approximate(report.values)

    def extras(self, subject: Subject) -> dict[str, Any]:
        """Return plain data for GeoJSON and CSV that is no field of a table."""
        return {}

    def touched_by(self, changed: Mapping[str, set[str]], moment: LoadContext) -> set[str] | None:
        """Return the subjects to reload, given those of the changed reports in each source.

        None reloads them all. So does a layer with a `load` of its own, unless it overrides this
        too.
        """
        is_plain = type(self).load is Layer.load and set(changed) == {self.sources[-1]}
        return changed[self.sources[-1]] if is_plain else None

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return every subject in its latest state at the context's time."""
        source = self.sources[-1]
        latest = latest_by_subject(moment, source, self._is_silent)
        only, moment = moment.only, replace(moment, only=None)  # `build_subject` may read anything
        subjects = {name: self.build_subject(reports, moment) for name, reports in latest.items()}
        if self.stale_after and any(subject.observed for subject in subjects.values()):
            for report in undated_reports(moment, source, only):
                subject = subjects.get(report.subject)
                if subject and self._may_overturn(report, subject, moment):
                    subjects[subject.id] = replace(
                        subject, doubts=(*subject.doubts, Doubt.CONFLICT)
                    )
        if self.ending and (dropped := _unanswered_drops(moment, source)):
            for name in dropped.keys() & subjects.keys():
                subjects[name] = _if_unlisted(subjects[name], dropped[name], self.ending)
        return list(subjects.values())

    def _may_overturn(self, undated: Report, subject: Subject, moment: LoadContext) -> bool:
        """Return whether an undated report is worse than the latest, and arrived after it.

        It cannot be the latest, but it may be true.
        """
        state = self.state_of(undated, moment.time)
        is_worse = state is not self.no_report_state and state.severity > subject.state.severity
        came_later = subject.observed is not None and subject.observed < undated.received
        has_come = moment.is_live or undated.received <= moment.time
        return is_worse and came_later and has_come and not subject.has_rival_reports

    def history(self, moment: LoadContext, subject: Subject) -> list[Subject]:
        """Return the subject as each report had it, oldest first."""
        source, at = self.sources[-1], None if moment.is_live else moment.time
        ids = list_knowledge(moment.store, source).ids_of(subject.id)
        reports = [report for member in ids for report in moment.store.history(source, member, at)]
        if len(ids) > 1:
            reports.sort(key=lambda report: (report.observed is not None, report.time))
        return [
            self.build_subject([report], replace(moment, time=report.observed or moment.time))
            for report in reports
        ]

    def build_subject(self, reports: Sequence[Report], moment: LoadContext) -> Subject:
        """Build a subject from its latest reports.

        Where they cannot be put in order the worst decides, the same on every console.
        """
        if len(reports) > 1:
            reports = sorted(
                [report for report in reports if not self.is_register_entry(report)] or reports,
                key=lambda report: (self.precedence(report, moment.time), report.id),
                reverse=True,
            )
        report = reports[0]
        geometry, is_approximate = self.place_of(report, moment)
        doubts = self._doubts(reports, moment) + (Doubt.APPROXIMATE,) * is_approximate
        if report.values.get(EXERCISE) and not moment.store.is_drill:
            doubts += (Doubt.DRILL,)
        if unclear.is_contradicted(report.values):
            doubts += (Doubt.REMARK,)
        return Subject(
            self.kind,
            report.subject,
            self.name_of(report),
            self.state_of(report, moment.time),
            geometry,
            report.observed,
            report.values,
            tuple(reports),
            doubts,
        )

    def _doubts(self, reports: Sequence[Report], moment: LoadContext) -> tuple[Doubt, ...]:
        first, time, doubts = reports[0], moment.time, []
        if self.stale_after and first.observed is None:
            doubts += [] if self.state_of(first, time) is self.no_report_state else [Doubt.UNDATED]
        elif self.stale_after and first.observed and time - first.observed > self.stale_after:
            doubts.append(Doubt.STALE)
        others = reports[1:]
        if any(misdated.is_future(report, moment.store, time) for report in reports):
            doubts.append(Doubt.FUTURE)
        elif others and any(
            self._compared_values(other) != self._compared_values(first) for other in others
        ):
            doubts.append(Doubt.CONFLICT)
        return tuple(doubts)

    def _compared_values(self, report: Report) -> dict[str, object]:
        return {
            path: value
            for path, value in report.values.items()
            if path not in self.conflict_ignored_fields
            and not path.startswith(("sourceColumn/", "message/"))
        }


def latest_by_subject(
    moment: LoadContext, type_name: str, is_silent: Callable[[Report], bool] = lambda report: False
) -> dict[str, list[Report]]:
    """Return each subject's latest reports, by id.

    A report from the future stands beside the latest real one, and so cannot hide it. So does one
    from a slow clock, if it may really be the later. A stateless row only completes the report
    before it.
    """
    store, lists = moment.store, list_knowledge(moment.store, type_name)
    only = moment.only and lists.with_members(moment.only)
    at = None if moment.is_live else moment.time
    reports = partings.latest_with_states(store, type_name, at, only)
    ahead = {report.subject for report in reports if misdated.is_future(report, store, moment.time)}
    known = {report.id for report in reports} if ahead else set()
    for subject in sorted(ahead):
        trusted = misdated.latest_trusted(store, type_name, subject, moment.time)
        reports += [report for report in trusted if report.id not in known]
    if lists.editions:
        reports = _without_void_endings(reports, lists, moment)
    grouped = defaultdict(list)
    for report in joined.with_main_references(store, joined.under_main_ids(reports, lists)):
        grouped[report.subject].append(report)
    for name, found in grouped.items():
        if len(found) > 1:
            grouped[name] = stateless.folded_in(found)
    for name in grouped.keys() & lists.members.keys():
        grouped[name] = joined.newest_of(grouped[name], moment.time + CLOCK_TOLERANCE, is_silent)
    if listings := moment.listings(type_name):
        for name, tied in grouped.items():
            if len(tied) > 1 and name in listings:
                grouped[name] = lists.current(store, tied, listings[name])
    for report, at_latest in misdated.from_slow_clocks(store, type_name, moment.time, only):
        (report,) = joined.with_main_references(store, joined.under_main_ids([report], lists))
        latest = grouped.get(report.subject, [])
        if stateless.is_stateless(report):
            continue
        if latest and report.time < max(other.time for other in latest) < at_latest:
            latest += [report] * all(other.id != report.id for other in latest)
    return grouped


def undated_reports(
    moment: LoadContext, type_name: str, subjects: Iterable[str] | None
) -> list[Report]:
    """Return the standing reports of unknown age, with joined subjects under their main ids."""
    lists = list_knowledge(moment.store, type_name)
    named = None if subjects is None else lists.with_members(subjects)
    return joined.under_main_ids(moment.store.undated(type_name, named), lists)


def _without_void_endings(
    reports: list[Report], lists: ListKnowledge, moment: LoadContext
) -> list[Report]:
    """Replace the ending of a subject that is listed again with the reports that came before it.

    The row that lists it again may be unchanged, and so older than the ending.
    """
    kept, pending = [], list(reports)
    while pending:
        report = pending.pop()
        if report.values.get(ENDS_UNLISTED) and report.observed:
            kind, before = report.type.kind, report.observed - timedelta(microseconds=1)
            listing = moment.listings(kind).get(lists.ids_of(report.subject)[0])
            if listing and not listing.dropped_by:
                pending += partings.latest_with_states(moment.store, kind, before, [report.subject])
                continue
        kept.append(report)
    return kept[::-1]


def _unanswered_drops(moment: LoadContext, kind: str) -> dict[str, datetime]:
    """Return when their lists dropped the subjects that staff have not said still hold."""
    lists = list_knowledge(moment.store, kind)
    return {
        subject: edition.time
        for subject, listing in moment.listings(kind).items()
        if (edition := listing.dropped_by)
        and not lists.is_kept(subject, edition, None if moment.is_live else moment.time)
    }


def _if_unlisted(subject: Subject, dropped_at: datetime, ending: Ending) -> Subject:
    """Mark a subject that its list has dropped, unless it has ended or been reported on since."""
    if subject.state is ending.state or (subject.observed and subject.observed > dropped_at):
        return subject
    return replace(subject, doubts=(*subject.doubts, Doubt.UNLISTED))
