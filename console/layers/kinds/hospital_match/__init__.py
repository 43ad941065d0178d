"""Which entries in the registers are one hospital: by staff's word, or where there is no doubt."""

import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from console.i18n import N_
from console.layers.bases.matches import MatchLayer, Pair, answers, groups
from console.layers.fields import schema_fields
from console.layers.kinds.hospital_match.similarity import MatchConfidence, compare
from console.store import Report, Store


class HospitalMatchLayer(MatchLayer):
    """Staff's answers to whether two register entries are one hospital."""

    kind = "hospital-match"
    title = N_("Hospitals listed twice")
    fields = schema_fields(kind, columns="firstId secondId")


@dataclass(frozen=True, eq=False)
class HospitalIdentities:
    """Which ids belong to one hospital, and which pairs are still in question."""

    likenesses: Mapping[Pair, MatchConfidence]
    answered: dict[Pair, Report]
    in_emis: frozenset[str]

    @cached_property
    def members(self) -> dict[str, tuple[str, ...]]:
        """All the ids of each joined entry's hospital; the main id is first."""
        certain = [
            pair
            for pair, confidence in self.likenesses.items()
            if confidence is MatchConfidence.CERTAIN
        ]
        return {
            name: tuple(sorted(group, key=lambda alias: (alias not in self.in_emis, alias)))
            for name, group in groups(self.answered, certain).items()
        }

    @cached_property
    def questions(self) -> dict[Pair, MatchConfidence]:
        """The pairs that may be one hospital, and that staff have not answered."""
        return {
            pair: likeness
            for pair, likeness in self.likenesses.items()
            if likeness is not MatchConfidence.CERTAIN
            and pair not in self.answered
            and self.main_id(pair[0]) != self.main_id(pair[1])
        }

    def ids_of(self, hospital: str) -> tuple[str, ...]:
        """Return all of a hospital's ids, the main one first."""
        return self.members.get(hospital, (hospital,))

    def main_id(self, hospital: str) -> str:
        """Return the id that a hospital is shown under."""
        return self.ids_of(hospital)[0]


_known: weakref.WeakKeyDictionary[Store, tuple[list[int], HospitalIdentities]] = (
    weakref.WeakKeyDictionary()
)


def identities(store: Store, entries: Sequence[Report] | None = None) -> HospitalIdentities:
    """Return which ids are one hospital, the same at any time on the timeline.

    The registers are compared only when they change. `entries` are all their latest reports, for a
    caller that has just read those anyway.
    """
    with store.snapshot():
        every = store.revisions()
        revisions = [every[store.catalogue.find(k).name] for k in ("hospital", "hospital-match")]
        known_at, known = _known.get(store, ([], None))
        if known and known_at == revisions:
            return known
        answered = answers(store, "hospital-match")
        if known and known_at[0] == revisions[0]:
            found = HospitalIdentities(known.likenesses, answered, known.in_emis)
        else:
            entries = entries or store.latest("hospital")
            # Status comes under EMIS's codes, and only its register has this column.
            in_emis = frozenset(
                entry.subject for entry in entries if "dmatDesignated" in entry.values
            )
            found = HospitalIdentities(compare(entries), answered, in_emis)
    _known[store] = revisions, found
    return found
