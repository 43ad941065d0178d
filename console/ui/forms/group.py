"""The form of a report that counts several people or buildings, of which some may be regraded."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from console.i18n import _
from console.operations.entry.recording import new_id
from console.operations.entry.submission import report_of
from console.operations.totals.total import BUILDINGS, PEOPLE
from console.ui.forms.form import Make, ReportForm

GROUPS = {
    "casualty": ("people", PEOPLE, ("casualtyType",)),
    "facility-damage": ("count", BUILDINGS, ("quakeDamage", "floodDamage", "fireDamage")),
}
"""For each kind: the property that counts, its unit, and the properties that grade."""

_OF_THEM_ALL = ("households", "residents")  # they cannot be shared out


class GroupForm(ReportForm):
    """A form in which a follow-up that regrades some of a group leaves the others as they were."""

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield the usual cautions, and say how many stay as they were."""
        yield from super().cautions(changes)
        if left := self._left(changes):
            text = _(
                "The other {amount} will stay as before, in a report of their own."
                " Follow that one up when you know more, or with 0 if there are no others."
            )
            yield text.format(amount=GROUPS[self.kind][1].text(left))

    def makers(self, changes: dict[str, Any]) -> list[Make]:
        """Return the maker of the report, and of one for any who were not regraded."""
        if not (self.subject and self.type.subject and (left := self._left(changes))):
            return super().makers(changes)
        store, name = self.session.store, f"{self.subject.id}+"  # where a call looks for the rest
        shared = {path: None for path in _OF_THEM_ALL if path in self.subject.values}
        rest = shared | {
            self.type.subject.path: new_id() if store.history(self.kind, name) else name,
            GROUPS[self.kind][0]: left,
            "observedAt": changes.get("observedAt"),
        }
        return [
            self.maker(shared | changes),
            partial(report_of, store, self.type, rest, following=self.subject),
        ]

    def _left(self, changes: Mapping[str, Any]) -> int:
        """Return how many of the last report's are missing from one that gives another grade."""
        path, _unit, grades = GROUPS[self.kind]
        last = self.subject.values if self.subject else {}
        if all(changes.get(grade, last.get(grade)) == last.get(grade) for grade in grades):
            return 0
        was, now = last.get(path), changes.get(path, last.get(path))
        now = 1 if now is None else now  # blank is one building
        return max(was - now, 0) if was and now else 0
