"""Hospitals and care homes that are about to run out of fuel, water or oxygen."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.kinds.supplies import SUPPLIES
from console.layers.reserves import Reserve
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.medical.supplies import resupply_list

RUNNING_OUT = AlertType("running-out", N_("Running out"), Urgency.NOW)
_LAST_HOURS = timedelta(hours=3)
_HISTORY = timedelta(days=7)  # what ended, or was last heard of, before this is no longer news


def alerts(context: AlertContext) -> Iterator[Alert]:
    """Yield an alert for each place with a reserve that is short, used up or of unknown length."""
    now = context.time
    for endurance in resupply_list(context.picture):
        if short := [reserve for reserve in endurance.reserves if _is_alarming(reserve, now)]:
            place = endurance.place
            left = _(", ").join(f"{_(SUPPLIES[r.supply])}: {r.text(now)}" for r in short)
            message = _("{name} needs supplies ({left}).").format(name=place.name, left=left)
            cause = " ".join(f"{reserve.supply} {_stage(reserve, now)}" for reserve in short)
            yield Alert(RUNNING_OUT, place.kind, place.id, message, cause)


def _is_alarming(reserve: Reserve, now: datetime) -> bool:
    """Return whether a reserve is short. A ticked flag alone is already shown as needing support."""
    if reserve.said is None or reserve.is_only_flagged:
        return False
    return reserve.is_short(now) and now - (reserve.runs_out or reserve.said.time) < _HISTORY


def _stage(reserve: Reserve, now: datetime) -> str:
    """Return how far things have gone, so that each step raises a signed alert again."""
    if reserve.runs_out is None:
        return "unknown"
    left = reserve.runs_out - now
    return "out" if left <= timedelta(0) else "last hours" if left <= _LAST_HOURS else "short"
