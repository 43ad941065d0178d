"""Records calls and changes to them, and keeps the reports that they made in step."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from console.errors import HonbuError
from console.i18n import _
from console.layers import find_layer, misdated
from console.layers.kinds.call import SOME, has_people
from console.layers.layer import LoadContext
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.operations.calls.consequences import CASUALTY_TYPES, consequences_of, incident_after
from console.operations.entry.recording import new_id
from console.operations.entry.submission import report_of
from console.store.writer import Writer

Values = Mapping[str, Any]


@dataclass(frozen=True)
class CallRecorder:
    """Writes calls within one transaction, in one operator's name."""

    moment: LoadContext
    writer: Writer
    operator: str

    def take(
        self, values: Values, same_as: tuple[str, str] | None = None, call_id: str = ""
    ) -> str:
        """Record a new call, and return the id of the call to deal with.

        `same_as` is the key of a call or of damage that this one is also about. That is not
        counted again. A `call_id` makes it one call, however many consoles record it.
        """
        call_id, call = call_id or new_id(), _known(values) | {"takenAt": self.moment.store.now()}
        first = self._latest(*same_as) if same_as else None
        if first and first.kind == "call":
            self._write("call", call_id, call | {"repeats": first.id})
            if news := _news(first.values, call):
                self.change(first.id, news)
            return first.id
        call |= {"siteIsKnown": True} if first else {}
        self._write("call", call_id, call)
        self._follow(call_id, {}, call)
        return call_id

    def change(self, call_id: str, changes: Values) -> None:
        """Lay changes over a call as it stands now, whatever another desk did meanwhile."""
        if not (call := self._latest("call", call_id)):
            raise HonbuError(_("The report that this follows up has been withdrawn."))
        after = _known({**call.values, **changes})
        if "ending" in after and _larger(call.values.get("trapped"), after.get("trapped")):
            changes = {"ending": None, "owner": None, **changes}  # it is not over after all
        self._write("call", call_id, changes, call)
        self._follow(call_id, call.values, _known({**call.values, **changes}))

    def _follow(self, call_id: str, before: Values, after: Values) -> None:
        """Bring the call's reports into step, except what staff have since found out for sure."""
        old, new = (consequences_of(call_id, c, self.moment.boundaries) for c in (before, after))
        for key in [key for key in old | new if old.get(key) != new.get(key)]:
            self._follow_report(*key, old.get(key, {}), new.get(key))

    def _follow_report(self, kind: str, name: str, was: Values, now: Values | None) -> None:
        standing = self._latest(kind, name)
        if standing and not _is_still_hearsay(standing, was, now):
            if kind == "casualty":
                self._follow_further(standing, was, now)
        elif now is None:
            self._withdraw(kind, name)
        elif standing:
            changes = {p: now.get(p) for p in {*was, *now} if was.get(p) != now.get(p)}
            self._write(kind, name, changes, standing)
        elif now.get("people") != 0:
            self._write(kind, name, _known(now) | {"confirmed": False})

    def _follow_further(self, settled: Subject, was: Values, now: Values | None) -> None:
        """Count the people who are not in a report that staff have settled, in one beside it."""
        name = f"{settled.id}+"
        further = self._latest(settled.kind, name)
        counted = further.values.get("people") if further else 0
        if now is not None:
            people = now["people"]
            if people == was.get("people", 0):
                people = counted
            elif people and now["casualtyType"] != CASUALTY_TYPES["trapped"]:
                known = max(was.get("people") or 0, settled.values.get("people", 0))
                people = max((counted or 0) + people - known, 0)
            now = {**now, "people": people}
        self._follow_report(settled.kind, name, {**was, "people": counted}, now)

    def _latest(self, kind: str, name: str) -> Subject | None:
        store = self.moment.store
        reports = store.latest(kind, subjects=[name])
        for slow, made_by in misdated.from_slow_clocks(store, kind, store.now(), [name]):
            if reports and slow.time < reports[0].time < made_by:  # staff are shown it too
                reports.append(slow)
        layer = find_layer(store.catalogue, kind)
        return layer.build_subject(reports, self.moment) if reports else None

    def _write(self, kind: str, name: str, values: Values, last: Subject | None = None) -> None:
        feature_type = built_in(kind)
        assert feature_type.subject
        named = values if last else {**values, feature_type.subject.path: name}
        self.writer.insert(report_of(self.moment.store, feature_type, named, self.operator, last))

    def _withdraw(self, kind: str, name: str) -> None:
        for report in self.moment.store.history(kind, name):
            if report.stands:
                self.writer.withdraw(report.type.name, report.id)


def _is_still_hearsay(report: Subject, was: Values, now: Values | None) -> bool:
    """Return whether a call may still change a report that it made.

    It always has the say on who awaits rescue, which is a task and not a finding.
    """
    harm = report.values.get("casualtyType")
    if harm != (was or now or {}).get("casualtyType"):
        return False
    return harm == CASUALTY_TYPES["trapped"] or report.values.get("confirmed") is False


def _news(first: Values, repeat: Values) -> dict[str, Any]:
    """Return what a repeat call adds: more harm, a better position, or what was left blank."""
    news = {p: repeat[p] for p in CASUALTY_TYPES if _larger(first.get(p), repeat.get(p))}
    incident = incident_after(first.get("incident"), repeat.get("incident"))
    if incident != first.get("incident"):
        news["incident"] = incident
    is_reopened = "ending" in first and (bool(news) or has_people(repeat, "trapped"))
    if "owner" in repeat and "owner" not in first:
        news["owner"] = repeat["owner"]
    is_rough = "place/precision" in first or "place/geometry" not in first
    if is_rough and "place/geometry" in repeat and "place/precision" not in repeat:
        news |= {"place/geometry": repeat["place/geometry"], "place/precision": None}
    if is_reopened:  # it may not be over after all, but those who were rescued stay so
        news["ending"] = None
        if has_people(first, "trapped") or has_people(repeat, "trapped"):
            news["trapped"] = repeat.get("trapped", "0")
    if is_reopened or "trapped" in news:  # its owner has not heard this, so it is taken anew
        news["owner"] = repeat.get("owner")
    return news


def _larger(known: str | None, told: str | None) -> bool:
    """Return whether a head count tells of more people, where "some" lies between 0 and 1."""

    def size(count: str | None) -> float:
        return 0.5 if count == SOME else int(count or 0)

    return size(told) > size(known)


def _known(values: Values) -> dict[str, Any]:
    return {path: value for path, value in values.items() if value is not None}
