"""Staff's answers to whether two subjects are one. They are reports, so they sync and can be undone."""

from collections.abc import Iterable
from datetime import datetime

from console.i18n import N_
from console.layers.layer import Layer
from console.layers.subject import BLUE, GREY, State
from console.lists import joins
from console.lists.joins import Pair as Pair
from console.lists.joins import pair_of as pair_of
from console.store import Report, Store

SAME = State("same", N_("One and the same"), BLUE, "circle", "link-variant")
DIFFERENT = State("different", N_("Not the same"), GREY, "square", "link-variant-off", 1)


class MatchLayer(Layer):
    """The base of layers that hold answers to whether two subjects are one."""

    states = (SAME, DIFFERENT)
    drawn = False
    listed = False

    def state_of(self, report: Report, time: datetime) -> State:
        """Return same or different, as staff answered."""
        return SAME if report.values.get("same") else DIFFERENT


def answers(store: Store, kind: str) -> dict[Pair, Report]:
    """Return the latest answer on each pair.

    Where two consoles disagree at one instant, the subjects stay apart.
    """
    latest = sorted(
        store.latest(kind), key=lambda report: (not report.values.get("same"), report.id)
    )
    return {
        pair_of(report.values["firstId"], report.values["secondId"]): report
        for report in latest
        if {"firstId", "secondId"} <= report.values.keys()
    }


def groups(answered: dict[Pair, Report], assumed: Iterable[Pair] = ()) -> dict[str, set[str]]:
    """Return the group of ids that each joined subject belongs to.

    No chain of pairs joins two that staff have told apart.
    """
    same = {pair: bool(answer.values.get("same")) for pair, answer in answered.items()}
    return joins.groups(same, assumed)
