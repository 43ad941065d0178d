"""What a row about a team or a vehicle keeps from the reports before it."""

from datetime import datetime

from console.lists.knowledge import list_knowledge
from console.misp.audience import ENDS_UNLISTED
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Report, Store


class LastingValues:
    """The source of the names and `lasting` values that one file's rows leave out."""

    def __init__(self, feature_type: FeatureType, store: Store) -> None:
        self._type, self._store = feature_type, store
        properties = feature_type.properties
        self._paths = [path for path, prop in properties.items() if "lasting" in prop.traits]
        if name := feature_type.with_role("name"):
            self._paths.append(name.path)
        # A track's fixes are too many to read for each file.
        self._applies = (
            "mobile" in feature_type.root.traits and "place" in feature_type.root.children
        )
        self._histories: dict[str, list[Report]] = {}

    def missing_from(self, row: Values, subject: str) -> Values:
        """Return what the subject's last report before a dated row says, and the row does not."""
        if not (self._applies and self._type.observed):
            return {}
        missing = [path for path in self._paths if row.get(path) is None]
        if not (missing and (time := row.get(self._type.observed.path))):
            return {}
        known = self._last_before(subject, time)
        return {path: known[path] for path in missing if path in known}

    def _last_before(self, subject: str, time: datetime) -> Values:
        if subject not in self._histories:
            ids = list_knowledge(self._store, self._type.kind).ids_of(subject)
            reports = [r for member in ids for r in self._store.history(self._type.name, member)]
            self._histories[subject] = sorted(
                (r for r in reports if r.stands and not r.values.get(ENDS_UNLISTED)),
                key=lambda report: report.observed or report.received,
                reverse=True,
            )
        history = self._histories[subject]
        dated = (report for report in history if report.observed and report.observed < time)
        undated = (report for report in history if not report.observed)
        last = next(dated, None) or next(undated, None)
        return dict(last.values) if last else {}
