"""The disaster that a store is for, and which reports from other stores are left over from the last.

Beginning or resuming a disaster is also an entry in the chronology. That is how linked consoles
learn of it, whether by a server, a stick or an earlier release.
"""

import contextlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

from console import times
from console.misp.audience import Audience
from console.misp.changes import Change
from console.misp.compose import compose
from console.misp.feature import Feature
from console.store import clock_gaps
from console.store.registers import is_register_entry
from console.store.report import Report
from console.store.store import Store

TOPIC = "disaster"  # of the memos
CURRENT, ARCHIVED, RESUMED, UNDATED_LEFTOVERS = "current", "archived", "resumed", "undated"
SAME_DISASTER_WITHIN = timedelta(days=3)  # two consoles may date one disaster differently
FOLLOWS = "message/followsUp"

_ENTRY_PREFIX, _RESUMPTION_PREFIX = "disaster/", "resumed/"
_BULLETINS_LAST = timedelta(days=1)


@dataclass(frozen=True)
class Disaster:
    """A disaster's name, and when it began."""

    name: str
    began: datetime

    @property
    def key(self) -> str:
        """The id of the chronology entry that announces it."""
        return f"{_ENTRY_PREFIX}{times.to_iso(self.began)}/{self.name}"

    @classmethod
    def from_key(cls, key: str) -> Self | None:
        """Return the disaster that an id stands for, or None if it is any other id."""
        if key.startswith(_ENTRY_PREFIX):
            with contextlib.suppress(ValueError):
                began, name = key.removeprefix(_ENTRY_PREFIX).split("/", 1)
                return cls(name, times.parse_iso(began))
        return None

    def announcement(self, ending: "Disaster | None") -> Feature:
        """Return its entry in the chronology, which names the disaster that it follows."""
        values = {
            "entryId": self.key,
            "observedAt": self.began,
            "content": f"災害対応を開始：{self.name}",
            FOLLOWS: ending.key if ending else None,
        }
        return compose("journal", values)


@dataclass(frozen=True)
class Resumption:
    """A console's going back from one disaster to an archived one. None is an unnamed one."""

    at: datetime
    resumed: Disaster | None
    ended: Disaster | None

    @property
    def key(self) -> str:
        """The id of the chronology entry that announces it."""
        resumed = self.resumed.key if self.resumed else ""
        return f"{_RESUMPTION_PREFIX}{times.to_iso(self.at)}/{resumed}"

    @classmethod
    def from_entry(cls, values: Mapping[str, Any]) -> Self | None:
        """Return what a report's values announce, or None if they announce no resumption."""
        if (key := values.get("entryId", "")).startswith(_RESUMPTION_PREFIX):
            with contextlib.suppress(ValueError):
                at, resumed = key.removeprefix(_RESUMPTION_PREFIX).split("/", 1)
                ended = Disaster.from_key(values.get(FOLLOWS) or "")
                return cls(times.parse_iso(at), Disaster.from_key(resumed), ended)
        return None

    def announcement(self) -> Feature:
        """Return its entry in the chronology."""
        values = {
            "entryId": self.key,
            "observedAt": self.at,
            "content": f"災害対応を再開：{self.resumed.name if self.resumed else '以前の災害'}",
            FOLLOWS: self.ended.key if self.ended else None,
        }
        return compose("journal", values)


def current_disaster(store: Store) -> Disaster | None:
    """Return the disaster that a store was begun for, or None if staff never began one in it."""
    return Disaster.from_key(store.memos.get(TOPIC, CURRENT) or "")


def is_archived(store: Store) -> bool:
    """Return whether a store is the archive of a past disaster."""
    return store.memos.get(TOPIC, ARCHIVED) is not None


def leftover_test(
    store: Store, arriving: Iterable[Feature] = (), peer_behind: timedelta = timedelta()
) -> Callable[[Feature, Change | None], bool]:
    """Return a test of whether a report that arrives by sync belongs to an earlier disaster.

    It does if it was recorded before the store's disaster began. A plain MISP server gives no
    `Change`, so its reports go by their time of observation. Registers always pass.

    A slow clock is allowed for: the sender's own, which is `peer_behind`, and any that a finding
    tells of, whether the store has it or it is among the `arriving`.
    """
    disaster = current_disaster(store)
    if disaster is None:
        return lambda _feature, _change: False
    began, now = disaster.began, times.now()
    if began > now + clock_gaps.TOLERANCE:  # begun by a fast clock, so its true start is unknown
        began = now - SAME_DISASTER_WITHIN
    lags = _lags_since(store, arriving, began)
    peer_now = now - peer_behind + clock_gaps.TOLERANCE

    def is_leftover(feature: Feature, change: Change | None) -> bool:
        kind, values = feature.type.kind, feature.values
        observed = values.get(feature.type.observed.path) if feature.type.observed else None
        if is_register_entry(feature.type, values):
            return False
        if observed and kind == "bulletin":  # a warning is issued before the disaster
            return bool(observed < began - _BULLETINS_LAST)
        if kind == "journal" and (other := Disaster.from_key(values.get("entryId", ""))):
            return other.began < began - SAME_DISASTER_WITHIN or other.key in passed_over(store)
        if kind == clock_gaps.KIND and _found_since(feature, began):
            return False
        if made := change.at if change else observed:
            lag = lags.get(feature.id, peer_behind if made <= peer_now else timedelta())
            return began - made > lag
        return feature.id in undated

    undated = frozenset(store.memos.get(TOPIC, UNDATED_LEFTOVERS) or ())
    return is_leftover


def _lags_since(store: Store, arriving: Iterable[Feature], began: datetime) -> dict[str, timedelta]:
    """Return, by id, how much later reports may have been made, by the findings since a time."""
    findings: list[tuple[Report | Feature, datetime]] = [
        *((finding, finding.received) for finding in clock_gaps.findings(store)),
        *((feature, times.now()) for feature in arriving if feature.type.kind == clock_gaps.KIND),
    ]
    lags: dict[str, timedelta] = {}
    for finding, received in findings:
        if _found_since(finding, began):
            lag = clock_gaps.lag_of(finding, received)
            for _type, report_id in clock_gaps.listed_in(finding.values):
                lags[report_id] = max(lags.get(report_id, timedelta()), lag.behind + lag.step)
    return lags


def _found_since(finding: Report | Feature, began: datetime) -> bool:
    """Return whether two clocks were compared since a time, by the later of them."""
    values = finding.values
    if not {"checkedAt", "minutes"} <= values.keys():
        return False
    ahead = timedelta() if values.get("setForward") else clock_gaps.gap_of(finding)
    return bool(began - values["checkedAt"] <= max(ahead, timedelta()))


def may_have_left_out(store: Store, news: Iterable[Feature], audience: Audience) -> bool:
    """Return whether a new finding lists reports that the store may have taken for leftovers.

    A finding follows its reports in the log, so they must then be exchanged again.
    """
    if current_disaster(store) is None:
        return False
    carried = {known.name for known in store.catalogue if audience.sees_type(known)}
    listed: dict[str, set[str]] = defaultdict(set)
    for feature in news:
        if feature.type.kind == clock_gaps.KIND:
            for name, report_id in clock_gaps.listed_in(feature.values):
                listed[name].add(report_id)
    return any(
        len(store.with_ids(name, list(listed[name]))) < len(listed[name])
        for name in listed.keys() & carried
    )


def passed_over(store: Store) -> list[str]:
    """Return the keys of the disasters that this console has ended, or declined to join."""
    return list(store.memos.get(TOPIC, "passed") or ())


def pass_over(store: Store, *keys: str) -> None:
    """Note that these disasters are not this console's, so that it is not asked to join them."""
    store.memos.put(TOPIC, "passed", list(dict.fromkeys([*passed_over(store), *keys])))


def known_keys(store: Store) -> list[str]:
    """Return the keys of a store's own disaster, and of what it has passed over."""
    own = current_disaster(store)
    return passed_over(store) + ([own.key] if own else [])
