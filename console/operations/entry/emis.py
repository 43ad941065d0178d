"""A hospital's status, entered on its behalf in EMIS's two stages."""

from collections.abc import Collection, Mapping
from typing import Any

from console.layers.kinds.hospital import NOT_REPORTED
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.misp.editing import edited
from console.misp.feature import Feature
from console.operations.entry.submission import report_of
from console.store import Store

KIND = "hospital-status"
STAGES = ("urgent", "detail")


def last_said(hospital: Subject) -> Mapping[str, Any]:
    """Return the values of a hospital's last report, or none if it has not reported.

    EMIS fills a silent hospital's row with zeros, which nobody said.
    """
    return {} if hospital.state is NOT_REPORTED else hospital.reports[0].values


def status_report(
    store: Store,
    hospital: Subject,
    changes: Mapping[str, Any],
    confirmed: Collection[str],
    operator: str,
) -> Feature:
    """Return a new status report: the last one with these changes.

    A stage that was not `confirmed` keeps its figures and its own, older time. If it has no time it
    is dropped, since it would take the time of this report.
    """
    status, before = built_in(KIND), last_said(hospital)
    following = hospital if hospital.state is not NOT_REPORTED else None
    own = {} if following else {"hospitalId": hospital.id, "name": hospital.name}
    feature = report_of(store, status, {**own, **changes}, operator, following)
    stamps: dict[str, Any] = {"enteredAt": store.now(), "sourceColumn": []}
    for stage in STAGES:
        clock = f"{stage}/observedAt"
        was = before.get(clock, before.get("observedAt"))
        if stage in confirmed:
            stamps[clock] = feature.values["observedAt"]
        elif was and any(path.startswith(f"{stage}/") for path in before):
            stamps[clock] = was
        else:
            stamps[stage] = []
    return edited(feature, stamps)
