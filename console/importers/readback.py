"""Says what the picture will show of a file, in the states that staff know from the map."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from datetime import datetime

from console import times
from console.i18n import _
from console.importers.outcome import RowOutcome
from console.layers import BUILT_IN, find_layer
from console.layers.kinds import river_level
from console.layers.layer import CLOCK_TOLERANCE, Layer
from console.layers.subject import State
from console.lists import partings, stateless
from console.lists.knowledge import LISTED_KINDS, corrects_start
from console.misp.audience import ENDS_UNLISTED
from console.misp.catalogue import Catalogue
from console.misp.feature import Feature
from console.store import Report, Store

_STATED_KINDS = LISTED_KINDS | {"hospital-status"}


def count_states(store: Store, entries: Iterable[RowOutcome]) -> dict[str, int]:
    """Return by state key how many subjects these rows leave in that state."""
    now, found, latest = store.now(), Counter[str](), _latest(entries)
    kinds = {name: store.catalogue.find(name).kind for name in latest}
    # A hospital's state is in its status, and a bulletin has one for each area.
    passed_over = ("bulletin", *["hospital"] * ("hospital-status" in kinds.values()))
    for name, features in latest.items():
        if kinds[name] not in passed_over:
            layer = _layer_of(store.catalogue, kinds[name] or name)
            reports = [_report(subject, feature, now) for subject, feature in features.items()]
            found.update(layer.state_of(report, now).key for report in _completed(reports, store))
    return dict(found.most_common())


def count_outranked(store: Store, entries: Iterable[RowOutcome], superseded: Set[str]) -> int:
    """Return how many subjects keep another state, from a report that is newer than their row.

    Any dated report outranks a row with no time. A register's row states nothing, and is left out.
    So is one that corrects the start given in one of the `superseded` files.
    """
    now, outranked = store.now(), set()
    for name, features in _latest(entries).items():
        kind = store.catalogue.find(name).kind
        if kind not in _STATED_KINDS:
            continue
        layer = _layer_of(store.catalogue, kind)
        stating = bool(stateless.state_paths(store.catalogue.find(name)))
        for stored in partings.latest(store, name, None, features, stating=stating):
            if stored.subject not in features:
                continue
            if stored.values.get(ENDS_UNLISTED):  # void once its subject is listed again
                continue
            ours = _report(stored.subject, features[stored.subject], now)
            if stateless.is_stateless(ours):
                continue
            if stored.source in superseded and corrects_start(ours, stored):
                continue
            if stored.observed and (not ours.observed or ours.observed < stored.observed):
                said, kept = (layer.state_of(r, now) for r in _completed([ours, stored], store))
                if said not in (kept, layer.no_report_state):
                    outranked.add((name, stored.subject))
    return len(outranked)


def future_times(store: Store, features: Iterable[Feature]) -> list[str]:
    """Return a warning if a report of a state is dated in the future, as with a mistyped year."""
    stated = (_observed(feature) for feature in features if feature.type.kind in _STATED_KINDS)
    latest = max(filter(None, stated), default=None)
    if latest and latest > store.now() + CLOCK_TOLERANCE:
        return [_("{time} is in the future.").format(time=times.clock_text(latest))]
    return []


def state_of(store: Store, feature: Feature) -> State:
    """Return the state that one report would give its subject now."""
    layer, now = _layer_of(store.catalogue, feature.type.kind), store.now()
    return layer.state_of(_report("", feature, now), now)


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


def field_label(kind: str, path: str) -> str:
    """Return what a kind's layer calls a property, untranslated, or else its path."""
    fields = (field for layer in BUILT_IN if layer.kind == kind for field in layer.fields)
    return next((field.label for field in fields if field.path == path), path)


def _latest(entries: Iterable[RowOutcome]) -> dict[str, dict[str, Feature]]:
    """Return each subject's latest report, by type and then by subject."""
    found: dict[str, dict[str, Feature]] = defaultdict(dict)
    for feature in (feature for entry in entries for feature in entry.features):
        subject, latest = feature.type.subject, found[feature.type.name]
        name = str(feature.values.get(subject.path) if subject else feature.id)
        if name not in latest or _age(feature) >= _age(latest[name]):
            latest[name] = feature
    return found


def _completed(reports: list[Report], store: Store) -> list[Report]:
    """Return the reports with what their layer takes from a register, such as a capacity."""
    if not reports or (kind := reports[0].type.kind) not in ("river-level", "shelter"):
        return reports
    if kind == "river-level":
        return river_level.with_register(reports, store)
    counted = [r.subject for r in reports if "evacuees" in r.values and "capacity" not in r.values]
    capacities = {
        entry.subject: {"capacity": entry.values["capacity"]}
        for entry in store.undated(kind, counted) + stateless.rows(store, kind, counted)
        if "capacity" in entry.values
    }
    return [
        replace(r, values=capacities[r.subject] | r.values) if r.subject in capacities else r
        for r in reports
    ]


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
