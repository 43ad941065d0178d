"""The hospitals that may be listed twice, and those that were found to be, for staff to review."""

from collections import defaultdict
from collections.abc import Mapping

from console.geo.distance import metres_between
from console.i18n import N_, _
from console.layers.bases.matches import Pair, pair_of
from console.layers.fields import value_text
from console.layers.kinds.hospital_match import identities
from console.layers.kinds.hospital_match.similarity import (
    MatchConfidence,
    name_without_operator,
    normalise_name,
)
from console.layers.picture import Picture
from console.operations.entry.matching import MOST_SHOWN, Comparisons, MatchDecision, PairComparison
from console.store import Report, Store

KIND = "hospital-match"

_UNREGISTERED = N_("Reports under this name, but is in no register")
_FACTS = {
    "name": N_("Name"),
    "place/address": N_("Address"),
    "place/telephone": N_("Telephone"),
    "beds": N_("Licensed beds"),
    "hospitalId": N_("Hospital ID"),
}


def count_open(picture: Picture) -> int:
    """Return how many pairs of hospitals await a decision.

    It is quick where there is one register, and everyone who reports is in it.
    """
    store, hospitals = picture.moment.store, picture.views["hospital"].subjects
    has_unregistered = any(hospital.reports[-1].type.kind != "hospital" for hospital in hospitals)
    return (
        comparisons(store, MatchDecision.OPEN).total
        if has_unregistered or identities(store).questions
        else 0
    )


def comparisons(store: Store, standing: MatchDecision, text: str = "") -> Comparisons:
    """Return the pairs with a decision, and with `text` in a name, address or id.

    Hospitals that report their status come first.
    """
    with store.snapshot():
        known = identities(store)
        entries = {entry.subject: entry for entry in store.latest("hospital")}
        statuses = {status.subject: status for status in store.latest("hospital-status")}
    decided = [
        pair for pair, answer in known.answered.items() if MatchDecision.of(answer) is standing
    ]
    reasons = dict.fromkeys(decided, "")
    if standing is MatchDecision.OPEN:
        unregistered = [
            status for name, status in statuses.items() if known.ids_of(name) == (name,)
        ]
        reasons |= _namesakes(
            [stray for stray in unregistered if stray.subject not in entries], entries
        )
        reasons |= {pair: confidence.value for pair, confidence in known.questions.items()}
    elif standing is MatchDecision.JOINED:
        certain = (
            pair
            for pair, confidence in known.likenesses.items()
            if confidence is MatchConfidence.CERTAIN
        )
        joined = (pair for pair in certain if pair[1] in known.ids_of(pair[0]))
        reasons |= dict.fromkeys(joined, MatchConfidence.CERTAIN.value)
    reports, wanted = statuses | entries, normalise_name(text)
    pairs = [
        pair
        for pair in reasons
        if (pair in decided or pair not in known.answered)
        and all(member in reports for member in pair)
        and (not wanted or any(wanted in _searched(reports[member]) for member in pair))
    ]
    pairs.sort(key=lambda pair: statuses.keys().isdisjoint(pair))
    first = [
        _compared(pair, _(reasons[pair]), reports, known.answered.get(pair))
        for pair in pairs[:MOST_SHOWN]
    ]
    return Comparisons(first, len(pairs))


def _namesakes(unregistered: list[Report], entries: Mapping[str, Report]) -> dict[Pair, str]:
    """Pair unregistered statuses with entries of the same name in their prefecture.

    A status has no address, so that is all there is to go by.
    """
    by_name = defaultdict(list)
    for entry in entries.values() if unregistered else ():
        by_name[name_without_operator(normalise_name(entry.values.get("name", "")))].append(entry)
    return {
        pair_of(stray.subject, entry.subject): _UNREGISTERED
        for stray in unregistered
        if "name" in stray.values
        for entry in by_name[name_without_operator(normalise_name(stray.values["name"]))]
        if stray.values.get("prefecture", "")
        in entry.values.get("place/prefecture", "") + entry.values.get("place/address", "")
    }


def _searched(report: Report) -> str:
    return normalise_name(" ".join(str(report.values.get(path, "")) for path in _FACTS))


def _compared(
    pair: Pair, reason: str, reports: Mapping[str, Report], answer: Report | None
) -> PairComparison:
    one, other = reports[pair[0]], reports[pair[1]]
    facts = {
        _(label): (value_text(one.values.get(path)), value_text(other.values.get(path)))
        for path, label in _FACTS.items()
    }
    facts[_("Source")] = one.source, other.source
    if one.geometry and other.geometry:
        metres = _("{metres:,.0f} m").format(metres=metres_between(one.geometry, other.geometry))
        facts[_("Distance between them")] = metres, metres
    return PairComparison(pair, reason, facts[_("Name")], facts, answer)
