"""Finds what linked consoles have begun or resumed, which this one should follow."""

from console.settings import NORMAL, profile_store
from console.store import Store
from console.store import disaster as marks
from console.store.disaster import Disaster, Resumption, current_disaster


def disaster_to_join(store: Store) -> Disaster | None:
    """Return a disaster that a linked console has begun and this one has not, if there is one."""
    if not is_fit_for_disasters(store):
        return None
    own, known, left = current_disaster(store), marks.known_keys(store), _left(store)
    others = [
        other
        for report in store.latest("journal")
        if report.subject not in known and (other := Disaster.from_key(report.subject))
        if other not in left
        if own is None or _supersedes(other, own, follows=report.values.get(marks.FOLLOWS))
    ]
    return max(others, key=lambda other: other.began, default=None)


def resumption_to_follow(store: Store) -> Resumption | None:
    """Return how a linked console left this one's disaster for an archived one, if any has."""
    found = _left(store).get(current_disaster(store)) if is_fit_for_disasters(store) else None
    return found if found and found.key not in marks.passed_over(store) else None


def is_fit_for_disasters(store: Store) -> bool:
    """Return whether a store is neither a drill, an archive, nor that of normal times."""
    return not (store.is_drill or marks.is_archived(store) or store.path == profile_store(NORMAL))


def _left(store: Store) -> dict[Disaster | None, Resumption]:
    """Return the disasters that a resumption ended, and that no later one went back to."""
    left: dict[Disaster | None, Resumption] = {}
    resumptions = filter(None, (Resumption.from_entry(r.values) for r in store.latest("journal")))
    for resumption in sorted(resumptions, key=lambda resumption: resumption.at):
        left[resumption.ended] = resumption
        left.pop(resumption.resumed, None)
    return left


def _supersedes(other: Disaster, own: Disaster, follows: str | None) -> bool:
    """Return whether another console's disaster should take the place of this one's.

    Of two that were begun apart for one event, the earlier does, since it leaves no report out.
    """
    if abs(other.began - own.began) > marks.SAME_DISASTER_WITHIN:
        return other.began > own.began
    return follows == own.key or (other.began, other.name) < (own.began, own.name)
