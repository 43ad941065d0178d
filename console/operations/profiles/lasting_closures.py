"""Carries closures that are still in force into a disaster, which otherwise begins without them."""

import contextlib
from collections.abc import Iterable
from datetime import UTC, datetime

from console.layers.kinds import road_damage, road_regulation
from console.layers.picture import load_subjects
from console.layers.subject import Subject
from console.misp.audience import PERMITTED
from console.misp.compose import compose
from console.misp.feature import Feature
from console.operations.profiles.opening import is_disaster_profile
from console.operations.roads.closures import BLOCKING
from console.operations.roads.routers import unopened_damage
from console.settings import NORMAL, profile_store
from console.store import Store, StoreError

_KIND = "road-regulation"
_NOTE = "災害対応の開始前から継続"
_OF_BOTH_KINDS = ("road", "bridgeName", "note", PERMITTED, "message/exercise")  # paths' beginnings
_NEVER = datetime.min.replace(tzinfo=UTC)


def lasting_closures(store: Store) -> list[Feature]:
    """Return as new reports the closures in force in a store, or in its console's normal times.

    Damage that blocks a road is given as a closure, so that it is not counted as new damage.
    """
    subjects = sorted([*_of_normal_times(store), *_road_reports(store)], key=_observed)
    newest = {subject.key: subject for subject in subjects}
    return _as_closures(newest.values())


def closures_only_in_normal_times(store: Store) -> list[Feature]:
    """Return as new reports the closures of normal times that a store has not heard of."""
    known = _known_ids(store)
    return _as_closures(subject for subject in _of_normal_times(store) if subject.id not in known)


def carry_closures(closures: list[Feature], store: Store, operator: str) -> None:
    """Record closures in a store, but for those that it has its own reports of."""
    known = _known_ids(store)
    with store.writing(operator) as writer:
        writer.insert_many(c for c in closures if c.values["roadRegulationId"] not in known)


def _known_ids(store: Store) -> set[str]:
    return {report.subject for kind in (_KIND, "road-damage") for report in store.latest(kind)}


def _of_normal_times(store: Store) -> list[Subject]:
    if is_disaster_profile(store):
        with contextlib.suppress(StoreError), Store(profile_store(NORMAL), read_only=True) as own:
            return _road_reports(own)
    return []


def _road_reports(store: Store) -> list[Subject]:
    regulations = load_subjects(store, _KIND)
    return [*regulations, *unopened_damage(load_subjects(store, "road-damage"), regulations)]


def _observed(subject: Subject) -> datetime:
    return subject.observed or _NEVER


def _as_closures(subjects: Iterable[Subject]) -> list[Feature]:
    return [
        _as_closure(subject)
        for subject in subjects
        if subject.state in BLOCKING
        or (subject.kind == _KIND and subject.state is not road_regulation.LIFTED)
    ]


def _as_closure(subject: Subject) -> Feature:
    """Return a report whose note makes it a new one, since links refuse the old as a leftover."""
    given = subject.reports[0].values
    if subject.kind == _KIND:
        values = {path: given[path] for path in given if not path.startswith("sourceColumn")}
    else:
        values = {path: given[path] for path in given if path.startswith(_OF_BOTH_KINDS)}
        values.pop("roadDamageId", None)
        cause = filter(None, (given.get("name"), given.get("damageClassification")))
        values |= {
            "observedAt": subject.observed,
            "address": given.get("damagePointAddress"),
            "reason": " ".join(cause) or None,  # a closure has no name but its road's
            "regulationClassification": "全面通行止め"
            if subject.state is road_damage.DAMAGED
            else None,
        }
    note = f"{_NOTE} {given.get('note', '').removeprefix(_NOTE).strip()}".strip()
    return compose(_KIND, values | {"roadRegulationId": subject.id, "note": note})
