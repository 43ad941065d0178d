"""Refuses a patient or an ambulance at a place that the store has never heard of."""

from dataclasses import replace

from console.i18n import _
from console.importers.outcome import RowOutcome
from console.store import Store

_REFERENCES = {
    "patient": ("stationId", ("aid-station",)),
    "ambulance": ("placeId", ("hospital", "aid-station", "heliport")),
}


class KnownPlaces:
    """The ids of the places that a patient or an ambulance may be at."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ids: dict[str, set[str]] = {}

    def checked(self, entry: RowOutcome) -> RowOutcome:
        """Return the entry, rejected if it refers to an unknown place.

        Places earlier in the same file count as known.
        """
        for feature in entry.features:
            kind, values = feature.type.kind, feature.values
            if kind in ("hospital", "aid-station", "heliport") and feature.type.subject:
                self._known(kind).add(values[feature.type.subject.path])
            path, kinds = _REFERENCES.get(kind, ("", ()))
            if path in values and not any(
                values[path] in self._known(place_kind) for place_kind in kinds
            ):
                problem = _("{field}: “{name}” is not a known place; import the places first")
                return replace(
                    entry, features=(), problem=problem.format(field=path, name=values[path])
                )
        return entry

    def _known(self, kind: str) -> set[str]:
        if kind not in self._ids:
            self._ids[kind] = {report.subject for report in self._store.latest(kind)}
        return self._ids[kind]
