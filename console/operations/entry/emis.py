"""A hospital's status, entered on its behalf in EMIS's two stages."""

from collections.abc import Collection, Mapping
from typing import Any

from console.layers.kinds.hospital import NOT_REPORTED
from console.layers.kinds.hospital.stages import STAGES
from console.layers.subject import Subject
from console.misp.catalogue import built_in
from console.misp.editing import edited
from console.misp.feature import Feature
from console.operations.entry.submission import report_of
from console.store import Store

KIND = "hospital-status"


def last_said(hospital: Subject) -> Mapping[str, Any]:
    """Return the values of a hospital's last report, or none if it has not reported.

    EMIS fills a silent hospital's row with zeros, which nobody said.
    """
    return (
        {}
        if hospital.state is NOT_REPORTED
        else {**_outside_stages(hospital.reports[0].values), **_stages(hospital.values)}
    )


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
    own: dict[str, Any] = {} if following else {"hospitalId": hospital.id, "name": hospital.name}
    if following:  # a stage on show may come from an earlier report than the one that is copied
        copied = _stages(hospital.reports[0].values)
        paths = copied.keys() | _stages(before).keys()
        own = {path: before.get(path) for path in paths if before.get(path) != copied.get(path)}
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


def _stages(values: Mapping[str, Any]) -> dict[str, Any]:
    return {path: value for path, value in values.items() if path.split("/")[0] in STAGES}


def _outside_stages(values: Mapping[str, Any]) -> dict[str, Any]:
    return {path: value for path, value in values.items() if path.split("/")[0] not in STAGES}
