"""How suitable a receiver is, and why."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum


class Verdict(IntEnum):
    """How suitable a receiver is for a demand, from best to worst."""

    CANDIDATE = 0
    UNCONFIRMED = 1
    EXCLUDED = 2


@dataclass(frozen=True)
class Reason:
    """One fact that bears on whether patients can be sent somewhere."""

    code: str
    text: str
    verdict: Verdict = Verdict.CANDIDATE  # the best that the receiver can be, given this
    is_risk: bool = False  # a known danger, not a gap in knowledge: staff must accept it


def verdict_of(reasons: Iterable[Reason]) -> Verdict:
    """Return the worst verdict among the reasons."""
    return max((reason.verdict for reason in reasons), default=Verdict.CANDIDATE)
