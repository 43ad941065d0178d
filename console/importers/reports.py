"""Makes reports of rows: gives each its id, its time and its place."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime

import shapely

from console.errors import HonbuError
from console.i18n import _
from console.importers.identity import ReportDraft, SubjectIds
from console.importers.kinds.rules import KindRules
from console.importers.mapping import cells, positions
from console.importers.mapping.derived import OWN_ID
from console.importers.mapping.mappings import FOR_RULES
from console.importers.mobile import LastingValues
from console.importers.outcome import RowOutcome
from console.importers.source import RowDraft
from console.lists import stateless
from console.misp import unclear
from console.misp.compose import compose
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Store


@dataclass
class ReportMaker:
    """The maker of one file's reports from its drafts."""

    type: FeatureType
    rules: KindRules
    observed_at: datetime | None
    within: str
    id_heading: str
    marks: Values = field(default_factory=dict)  # what the file says of all its reports

    def entries(
        self, drafts: Iterable[RowDraft | RowOutcome], store: Store
    ) -> Iterator[RowOutcome]:
        """Yield each row's reports, or the reason that it has none.

        All rows are read first, since which subject one is about depends on the others.
        """
        rows = deque(d if isinstance(d, RowOutcome) else self._drafted(d) for d in drafts)
        if self.type.subject:
            SubjectIds(self.type, self.rules, store).assign(
                [report for row in rows if isinstance(row, tuple) for report in row[1]]
            )
        lasting = LastingValues(self.type, store)
        may_be_stored = bool(store.revisions()[self.type.name])
        while rows:  # each draft's memory is reused for the reports after it
            row = rows.popleft()
            yield row if isinstance(row, RowOutcome) else self._entry(*row, lasting, may_be_stored)

    def _drafted(self, draft: RowDraft) -> tuple[RowDraft, list[ReportDraft]] | RowOutcome:
        try:
            finished = [
                (m, values) for m in self._moments(draft) for values in self.rules.finish(m)
            ]
            placed = self._geocoded(draft, finished[0][1]) if draft.geometry is None else {}
        except HonbuError as error:
            return RowOutcome(draft.place, problem=str(error), rows=draft.rows)
        return draft, [ReportDraft(moment, values, placed) for moment, values in finished]

    def _entry(
        self,
        draft: RowDraft,
        reports: list[ReportDraft],
        lasting: LastingValues,
        may_be_stored: bool,
    ) -> RowOutcome:
        if problem := next((report.problem for report in reports if report.problem), ""):
            return RowOutcome(draft.place, problem=problem, rows=draft.rows)
        try:
            completed = list(map(self._completed, reports))
            first = reports[0]
            kept = lasting.missing_from(completed[0], first.subject)
            forms = [completed]
            if self._says_only_where(reports, completed):
                forms.append([stateless.marked(values) for values in completed])
                kept = {p: v for p, v in kept.items() if p not in stateless.state_paths(self.type)}
            better = first.placed, first.inherited, kept and first.placed | kept
            # Each is its reports as an import of the same row may have stored them, the best last.
            versions = [(form, added) for form in forms for added in ({}, *filter(None, better))]
            *poorer, features = [
                tuple([compose(self.type, values | added) for values in form])
                for form, added in (versions if may_be_stored else versions[-1:])
            ]
        except HonbuError as error:
            return RowOutcome(draft.place, problem=str(error), rows=draft.rows)
        doubt = None
        if isinstance(draft.geometry, shapely.Point) and self.type.geometries:
            doubt = positions.doubt_about(draft.geometry, draft.clues)
        return RowOutcome(
            draft.place,
            features,
            cautions=tuple(draft.cautions),
            rows=draft.rows,
            unplaced=sum(poorer, ()),
            is_at_known_place=first.is_at_known_place,
            is_geocoded=bool(first.placed) and not first.is_at_known_place,
            doubt=_(doubt.value) if doubt else draft.doubt or first.draft.doubt,
        )

    def _says_only_where(self, reports: list[ReportDraft], completed: list[Values]) -> bool:
        """Return whether a row is dated, and its file has no way to give a state.

        A blank in a column of states is different: it says that the state is no longer known.
        """
        paths, draft = stateless.state_paths(self.type), reports[0].draft
        if not (paths and self.type.observed and paths.isdisjoint(draft.columns)):
            return False
        return paths.isdisjoint(draft.timed) and all(
            values[self.type.observed.path]
            and paths.isdisjoint(values)
            and report.draft.others.get(unclear.HEADING, "-") == "-"
            for report, values in zip(reports, completed, strict=True)
        )

    def _moments(self, draft: RowDraft) -> list[RowDraft]:
        """Return a draft for each time that the row has values for."""
        if not draft.history or self.rules.reads_history or not self.type.observed:
            return [draft]
        merged = (draft.values | timed for timed in draft.history)
        past = [
            replace(draft, values={k: v for k, v in values.items() if v is not None})
            for values in merged
        ]
        return [*past, draft] if self.type.observed.path in draft.values else past

    def _completed(self, report: ReportDraft) -> Values:
        subject, observed, given = self.type.subject, self.type.observed, report.values
        values = {k: v for k, v in given.items() if k[0] != FOR_RULES} | self.marks
        others = report.draft.others
        if subject:
            values[subject.path] = report.subject
            if OWN_ID in given and report.subject != cells.code(given[OWN_ID]):
                others = others | {self.id_heading: given[OWN_ID]}
        if observed and observed.path not in values:
            values[observed.path] = self.observed_at or self.rules.fallback_time(given)
        if self.type.geometries:
            values[self.type.geometries[0].path] = report.draft.geometry
        if others and "sourceColumn" in self.type.root.children:
            # Sorted, so that a file with its columns moved gives the same reports.
            values["sourceColumn"] = [{"heading": h, "value": v} for h, v in sorted(others.items())]
        return values

    def _geocoded(self, draft: RowDraft, values: Values) -> Values:
        if not self.type.precision or not self.type.geometries:
            return {}
        place = self.type.geometries[0]
        if {"line", "area"} & place.hints and "point" not in place.hints:
            return {}
        address = next(filter(None, map(values.get, self.rules.address)), "")
        found = positions.geocode({"address": address} | draft.clues, self.within)
        # The layer puts a report with a code at the middle of whichever outline is in use.
        if not found or (found[1] == "municipality" and values.get("areaCode")):
            return {}
        return {place.path: found[0], self.type.precision.path: found[1]}
