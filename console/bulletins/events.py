"""Which bulletins belong together, and which of them stand. The order of arrival plays no part."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from console.bulletins.model import BulletinAction, Heading, Kind, Status

_LONGEST_PAUSE = timedelta(days=2)  # between a warning and its follow-up under another id

_EventId = tuple[Status, str]  # an exercise may reuse a real event's id


def order(heading: Heading) -> tuple[datetime, bool, int, bool, int]:
    """Return the key that sorts bulletins from oldest to newest.

    A withdrawal may reuse both time and serial. If nothing else decides, the worst is last.
    """
    is_cancel, is_correction = (
        heading.action is BulletinAction.CANCEL,
        heading.action is BulletinAction.CORRECT,
    )
    return heading.created_at, is_cancel, heading.serial, is_correction, heading.level.rank


def group(headings: Iterable[Heading]) -> dict[str, list[Heading]]:
    """Return each event's bulletins, oldest first, by event id."""
    ordered = sorted(headings, key=order)
    parents: dict[_EventId, _EventId] = {}

    def find(event: _EventId) -> _EventId:
        while (parent := parents.setdefault(event, event)) != event:
            parents[event] = parents[parent]  # halves the path, for long chains of updates
            event = parents[event]
        return event

    last_warning: dict[tuple[Status, Kind], Heading] = {}
    for heading in ordered:
        ids = [(heading.status, event_id) for event_id in heading.events]
        last = last_warning.get((heading.status, heading.kind))
        is_new = not any(event_key in parents for event_key in ids)
        if is_new and last and _follows(heading, last):
            ids.append((last.status, last.events[0]))
        for linked in ids:
            parents[find(linked)] = find(ids[0])
        if heading.covers and heading.level.warns:
            last_warning[heading.status, heading.kind] = heading

    events: dict[_EventId, list[Heading]] = {}
    for heading in ordered:
        events.setdefault(find((heading.status, heading.events[0])), []).append(heading)
    return {_name(members[0]): members for members in events.values()}


def _follows(heading: Heading, last: Heading) -> bool:
    is_soon = heading.created_at - last.created_at <= _LONGEST_PAUSE
    return heading.continues and heading.covers == last.covers and is_soon


def _name(first: Heading) -> str:
    return first.events[0] if first.status is Status.ACTUAL else f"{first.events[0]}/{first.status}"


def standing(ordered: Sequence[Heading]) -> list[Heading]:
    """Return one event's bulletins that nothing has replaced or withdrawn, oldest first."""
    replaced = {series for bulletin in ordered for series in bulletin.replaces}
    withdrawn_hazards: set[str] = set()
    found = []
    for heading in reversed(ordered):
        if heading.action is BulletinAction.CANCEL:
            withdrawn_hazards.update(heading.covers)
        elif heading.series not in replaced and withdrawn_hazards.isdisjoint(heading.covers):
            found.append(heading)
        replaced.add(heading.series)
    return found[::-1]
