"""Which of two plans that save as many lives is better. Costs are in minutes of delay.

Earlier arrival is better, and most of all near a deadline: counting minutes alone serves the
nearest first and leaves the weakest no margin for a turn for the worse. Where only one of two
patients can be saved now, it should be the one who cannot wait for more help to come.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

# Arriving with at least this many minutes to spare costs this much more.
CLOSE_CALLS = {15: 0, 10: 5, 5: 15, 0: 40}
CAN_WAIT = 120  # deadlines further off than this are all equally far
SAFE_MARGIN = 17  # minutes to spare that an ongoing incident tries to leave each patient
MOST_BEYOND_ARRIVAL = CAN_WAIT + max(CLOSE_CALLS.values())


def patient_cost(due: float, arrive: float) -> float:
    """Return the cost of serving this deadline, on top of the minute of arrival.

    Both arguments count from the start of the plan.
    """
    close_call = next(cost for spare, cost in CLOSE_CALLS.items() if due - arrive >= spare)
    return min(due, CAN_WAIT) + close_call


class Preference(NamedTuple):
    """A cost of arrivals that chooses between plans that save as many lives."""

    spares: Sequence[int]  # the minutes to spare at which `cost` steps
    cost: Callable[[float, float], float]  # of a deadline, and an arrival for it


BY_MINUTES = Preference(tuple(CLOSE_CALLS), patient_cost)
