"""A store, as one side of an exchange."""

import threading
from collections import defaultdict
from collections.abc import Sequence

from console.i18n import _
from console.misp.audience import Audience
from console.misp.feature import Feature
from console.operations.safety.changes import SafetyChanges
from console.progress import Progress, ignore_progress
from console.roster.inventory import Inventory, keyed
from console.roster.person import Person, RosterError
from console.roster.reports import KIND, person_of, report_of
from console.store import Report, Store

EXCHANGE = "避難所間の交換 (exchange)"  # the author of what arrives by link

# These ride along with a record.
_WITHDRAWN, _DRILL = ("withdrawn", "true"), ("drill", "true")
_ANOTHER_SHELTER = Audience(personal=True)  # it is on no report's list of permitted organisations


class StoreReplica:
    """A store's safety records, as one side of an exchange.

    It is safe to share between threads.
    """

    def __init__(self, store: Store, author: str) -> None:
        self._store, self._author = store, author
        self._changes, self._lock = SafetyChanges(store), threading.Lock()
        self._by_record: defaultdict[str, dict[int, Person]] = defaultdict(dict)

    def inventory(self) -> Inventory:
        """Return the records that another shelter may have, withdrawn ones included."""
        with self._lock, self._changes.reading() as changed:
            if changed is None:
                self._by_record.clear()
                reports = self._store.history(KIND)
            else:
                reports = [report for name in changed for report in self._store.history(KIND, name)]
                self._by_record.update((name, {}) for name in changed)
            for report in reports:
                if _ANOTHER_SHELTER.sees(report.type, report.values):
                    self._by_record[report.subject] |= keyed([self._as_sent(report)])
            return Inventory({k: v for held in self._by_record.values() for k, v in held.items()})

    def take(self, people: Sequence[Person], progress: Progress = ignore_progress) -> int:
        """Store all of the people or none, and return how many were new.

        What was withdrawn here stays withdrawn.
        """
        standing: list[Feature] = []
        withdrawn: list[Feature] = []
        for done, person in enumerate(people):
            if (_DRILL in person.extras) != self._store.is_drill:
                raise RosterError(_("A drill's safety records and real ones are never mixed."))
            extras = tuple(extra for extra in person.extras if extra not in (_DRILL, _WITHDRAWN))
            report = report_of(person._replace(extras=extras))
            (withdrawn if _WITHDRAWN in person.extras else standing).append(report)
            if done % 1000 == 0:
                progress(done, len(people))
        with self._store.writing(self._author) as writer:
            news = sum(writer.merge_many((feature, None) for feature in standing))
            writer.merge_many((feature, None) for feature in withdrawn)
            return news + sum(writer.withdraw(KIND, feature.id) for feature in withdrawn)

    def as_ours(self, person: Person) -> Person:
        """Return the person, marked as a drill's if this store is one."""
        return person._replace(extras=(*person.extras, _DRILL)) if self._store.is_drill else person

    def _as_sent(self, report: Report) -> Person:
        person = self.as_ours(person_of(report.values))
        return person if report.stands else person._replace(extras=(*person.extras, _WITHDRAWN))
