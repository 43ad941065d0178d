"""Says what the picture will show of a file, in the states that staff know from the map."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from console.i18n import _
from console.importers.outcome import RowOutcome
from console.layers import find_layer
from console.layers.kinds import river_level
from console.layers.layer import Layer
from console.misp.catalogue import Catalogue
from console.misp.feature import Feature
from console.store import Report, Store


class StateCounter:
    """The latest report of each subject in a file, from which its states are counted."""

    def __init__(self) -> None:
        self._latest: dict[str, dict[str, Feature]] = defaultdict(dict)  # by type, by subject

    def add(self, entries: Iterable[RowOutcome]) -> None:
        """Take in the reports of some rows."""
        for feature in (feature for entry in entries for feature in entry.features):
            subject, latest = feature.type.subject, self._latest[feature.type.name]
            name = str(feature.values.get(subject.path) if subject else feature.id)
            if name not in latest or _age(feature) >= _age(latest[name]):
                latest[name] = feature

    def counts(self, store: Store) -> dict[str, int]:
        """Return by state key how many subjects the file leaves in that state."""
        now, found = store.now(), Counter[str]()
        types = {name: store.catalogue.find(name) for name in self._latest}
        has_status = any(found_type.kind == "hospital-status" for found_type in types.values())
        for name, features in self._latest.items():
            if (has_status and types[name].kind == "hospital") or types[name].kind == "bulletin":
                continue
            layer = _layer_of(store.catalogue, types[name].kind or name)
            reports = [_report(subject, feature, now) for subject, feature in features.items()]
            found.update(layer.state_of(r, now).key for r in _completed(reports, store))
        return dict(found.most_common())


def count_states(store: Store, entries: Iterable[RowOutcome]) -> dict[str, int]:
    """Return by state key how many subjects these rows leave in that state."""
    counter = StateCounter()
    counter.add(entries)
    return counter.counts(store)


def sentence(catalogue: Catalogue, kind: str, states: Mapping[str, int]) -> str:
    """Return a read-back such as "Road regulation 44: Closed 12, One lane 4", or "" for none."""
    if not states:
        return ""
    layers = [_layer_of(catalogue, name) for name in kind.split("+")]
    labels = {state.key: _(state.label) for layer in reversed(layers) for state in layer.states}
    order = [*(key for key in labels if key in states), *(k for k in states if k not in labels)]
    return _("{kind} {count:,}: {states}").format(
        kind=_(", ").join(dict.fromkeys(_(layer.title) for layer in layers)),
        count=sum(states.values()),
        states=" · ".join(f"{labels.get(key, key)} {states[key]:,}" for key in order),
    )


def unread_sentence(headings: list[str], most: int = 12) -> str:
    """Return the line that names the columns which were not read, or "" if all were."""
    shown = _(", ").join(" ".join(heading.split()) for heading in headings[:most])
    more = "…" * (len(headings) > most)
    return _("Columns not read: {headings}").format(headings=shown + more) if headings else ""


def _completed(reports: list[Report], store: Store) -> list[Report]:
    """Return the reports with what their layer takes from a register, such as a capacity."""
    if not reports or (kind := reports[0].type.kind) not in ("river-level", "shelter"):
        return reports
    if kind == "river-level":
        return river_level.with_register(reports, store)
    counted = [r.subject for r in reports if "evacuees" in r.values and "capacity" not in r.values]
    capacities = {
        entry.subject: {"capacity": entry.values["capacity"]}
        for entry in store.undated(kind, counted)
        if "capacity" in entry.values
    }
    return [replace(r, values=capacities.get(r.subject, {}) | r.values) for r in reports]


def _layer_of(catalogue: Catalogue, kind: str) -> Layer:
    return find_layer(catalogue, "hospital" if kind == "hospital-status" else kind)


def _observed(feature: Feature) -> datetime | None:
    return feature.values.get(feature.type.observed.path) if feature.type.observed else None


def _age(feature: Feature) -> float:
    return observed.timestamp() if (observed := _observed(feature)) else 0


def _report(subject: str, feature: Feature, now: datetime) -> Report:
    return Report(
        feature.type, feature.id, subject, _observed(feature), now, "", True, feature.values
    )
