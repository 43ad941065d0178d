"""Makes reports of rows: gives each its id, its time and its place."""

from dataclasses import dataclass, replace
from datetime import datetime

import shapely

from console.errors import HonbuError
from console.i18n import _
from console.importers.identity import SubjectIds
from console.importers.kinds.rules import KindRules
from console.importers.mapping import cells, positions
from console.importers.mapping.derived import OWN_ID
from console.importers.mapping.mappings import FOR_RULES
from console.importers.outcome import RowOutcome
from console.importers.source import RowDraft
from console.misp.compose import compose
from console.misp.feature import Feature, Values
from console.misp.feature_type import FeatureType


@dataclass
class ReportMaker:
    """The maker of one file's reports from its drafts."""

    type: FeatureType
    rules: KindRules
    observed_at: datetime | None
    within: str
    id_heading: str
    identities: SubjectIds

    def entry(self, draft: RowDraft) -> RowOutcome:
        """Return a row's reports, or the reason that it has none."""
        try:
            reports = [
                self._completed(moment, values)
                for moment in self._moments(draft)
                for values in self.rules.finish(moment)
            ]
            features = bare = tuple(map(self._feature, reports))
            if placed := self._geocoded(draft, reports[0]):
                features = tuple(self._feature(values | placed) for values in reports)
        except HonbuError as error:
            return RowOutcome(draft.place, problem=str(error), rows=draft.rows)
        is_point = isinstance(draft.geometry, shapely.Point) and self.type.geometries
        doubt = draft.geometry and is_point and positions.doubt_about(draft.geometry, draft.clues)
        return RowOutcome(
            draft.place,
            features,
            cautions=tuple(draft.cautions),
            rows=draft.rows,
            unplaced=bare if placed else (),
            doubt=_(doubt.value) if doubt else draft.doubt,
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

    def _completed(self, draft: RowDraft, values: Values) -> Values:
        subject, observed = self.type.subject, self.type.observed
        others = draft.others
        if subject:
            values[subject.path] = self.identities.of(draft, values)
        if subject and OWN_ID in values and values[subject.path] != cells.code(values[OWN_ID]):
            others = others | {self.id_heading: values[OWN_ID]}
        if observed and observed.path not in values:
            values[observed.path] = self.observed_at or self.rules.fallback_time(values)
        if self.type.geometries:
            values[self.type.geometries[0].path] = draft.geometry
        if "sourceColumn" in self.type.root.children:
            # Sorted, so that a file with its columns moved gives the same reports.
            values["sourceColumn"] = [{"heading": h, "value": v} for h, v in sorted(others.items())]
        return values

    def _feature(self, values: Values) -> Feature:
        return compose(self.type, {k: v for k, v in values.items() if not k.startswith(FOR_RULES)})

    def _geocoded(self, draft: RowDraft, values: Values) -> Values:
        if draft.geometry is not None or not self.type.precision or not self.type.geometries:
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
