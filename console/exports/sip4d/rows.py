"""The rows of each SIP4D dataset, from a hand-out's subjects."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from console import sip4d
from console.exports.handout import Handout
from console.geo.boundaries import Region
from console.i18n import N_, _, speaking
from console.layers.kinds import hospital, road_regulation, shelter, support_point
from console.layers.subject import Doubt, Subject
from console.operations.totals import overlaps
from console.operations.totals.areas import code_of
from console.operations.totals.counting import COUNTED_KINDS
from console.operations.totals.scope import Scope
from console.operations.totals.tally import tally
from console.sip4d import Dataset
from console.text import fold

Cells = dict[str, Any]

_UNKNOWN = "不明"
_UNLOCATED = N_("{count:,} left out: they have no position.")
_INCOMPLETE = N_("{count:,} left out: their municipality or number of households is unknown.")
_REPEATED = N_("{count:,} left out: other rows already count their households.")
_EXERCISE = N_("{count:,} left out: they are drill data.")
_OTHER_SERVICES = N_("{count:,} left out: this file holds one service alone.")

_OPENINGS = {
    **dict.fromkeys(shelter.OPEN_STATES, "開設"),
    **dict.fromkeys((shelter.PREPARING, shelter.NOT_OPEN), "未開設"),
}
_CROWDING = {shelter.FULL: "定員一杯", shelter.CROWDED: "混雑", shelter.HAS_ROOM: "空き"}
_SUPPORT = {hospital.NEEDS_SUPPORT: "支援要", **dict.fromkeys(hospital.WORKING, "支援要請なし")}
_PASSAGE = {
    **dict.fromkeys(("全面通行止め", "歩行者のみ通行可", "緊急車両のみ通行可"), "通行止め・閉鎖"),
    "片側通行止め": "片側交互通行",
}
# Wordings that the standard tells apart, and Honbu's states do not.
_WORDED = {
    "^大型(車両?)?(通行止め?|通行不可)$": "大型通行止め",
    "^チェーン(規制|必要|装着)$": "チェーン必要",
    "^車線(規制|減少)$": "車線規制",
    "^対面通行(規制)?$": "対面通行",
}
_ESTABLISHED = {
    support_point.OPEN: "開設",
    support_point.CLOSED: "閉鎖",
    support_point.PLANNED: "その他",
}


class Sip4dRow(NamedTuple):
    """One feature of a data file."""

    geometry: BaseGeometry
    cells: Cells  # by standard column name
    topic: str = ""  # rows of different topics go into different files


@dataclass
class Sip4dTable:
    """A dataset's rows, and sentences on what was left out."""

    dataset: Dataset
    rows: list[Sip4dRow] = field(default_factory=list)
    omissions: list[str] = field(default_factory=list)


def _table(
    handout: Handout,
    dataset: Dataset,
    own_cells: Callable[[Subject], Cells | str],
    subjects: Iterable[Subject] | None = None,
) -> Sip4dTable:
    """Return a row for each subject. `own_cells` may give the reason to leave one out instead."""
    (view,), table, left_out = handout.views, Sip4dTable(dataset), Counter[str]()
    for subject in handout.paced(view.layer, view.subjects if subjects is None else subjects):
        with speaking("ja"):
            own = _EXERCISE if Doubt.DRILL in subject.doubts else own_cells(subject)
            if isinstance(own, str) or subject.geometry is None:
                left_out[own if isinstance(own, str) else _UNLOCATED] += 1
                continue
            cells = _common_cells(handout, dataset, subject) | own
        if dataset is sip4d.OUTAGES and not cells["citycode"]:
            left_out[_INCOMPLETE] += 1
        else:
            table.rows.append(Sip4dRow(subject.geometry, cells, cells.get("utility") or ""))
    table.omissions = [_(message).format(count=count) for message, count in left_out.items()]
    return table


def _common_cells(handout: Handout, dataset: Dataset, subject: Subject) -> Cells:
    """Return the cells that a property fills as it stands, and the municipality."""
    moment, values = handout.picture.moment, subject.values
    cells = {
        column.connid: values.get(column.path + "/determinate" * (column.type == "Datetime"))
        for column in dataset.columns
        if not column.choices
    }
    region = moment.boundaries.by_code(code_of(subject, moment))
    return cells | {
        "id": subject.id,
        "name": subject.name,
        "citycode": region.code.ljust(5, "0") if region else None,
        "cityname": region.name if region else _UNKNOWN,
        "note": _note(subject),
        "observedat": subject.observed,
    }


def _note(subject: Subject, *remarks: str) -> str | None:
    """Return the subject's note, after its doubts, which no column of the standard holds."""
    return (
        " / ".join(filter(None, [subject.doubts_text, *remarks, subject.values.get("note")]))
        or None
    )


def _shelters(handout: Handout) -> Sip4dTable:
    def cells(subject: Subject) -> Cells:
        has_closed = subject.values.get("opening") == "閉鎖"
        opening = "閉鎖" if has_closed else _OPENINGS.get(subject.state, _UNKNOWN)
        return {"eststts": opening, "crowdstts": _CROWDING.get(subject.state, _UNKNOWN)}

    return _table(handout, sip4d.SHELTERS, cells)


def _hospitals(handout: Handout) -> Sip4dTable:
    def cells(subject: Subject) -> Cells:
        get = subject.values.get
        is_unsafe = get("detail/wardUnsafe") or get("urgent/collapse")
        return {
            "status": _SUPPORT.get(subject.state, _UNKNOWN),
            "kyoten": {True: "有", False: "無", None: None}[get("disasterBase")],
            "toukai": {True: "おそれあり", False: "おそれなし", None: None}[is_unsafe],
            "workbedno": get("detail/workingBeds"),
            "note": _note(subject, *map(_, hospital.problems_of(subject))),
        }

    return _table(handout, sip4d.HOSPITALS, cells)


def _regulations(handout: Handout) -> Sip4dTable:
    def cells(subject: Subject) -> Cells:
        classification = subject.values.get("regulationClassification", "")
        wording = fold(subject.values.get("regulationText", ""))
        finer = (word for pattern, word in _WORDED.items() if re.search(pattern, wording))
        passage = _PASSAGE.get(classification, _UNKNOWN)
        return {
            "roadname": subject.values.get("roadName", _UNKNOWN),
            "passstts": passage if passage == _PASSAGE["全面通行止め"] else next(finer, passage),
            "detail": subject.values.get("regulationText") or classification or None,
        }

    # The standard has no word for lifted: a regulation that has ended is not listed.
    in_force = (s for s in handout.views[0].subjects if s.state is not road_regulation.LIFTED)
    return _table(handout, sip4d.REGULATIONS, cells, in_force)


def _outages(handout: Handout) -> Sip4dTable:
    """Return rows that add up, since the receiver cannot tell an area's total from its parts."""
    moment, stated, shares = handout.picture.moment, dict[Subject, int](), dict[Subject, int]()
    for subject in handout.views[0].subjects:
        count = 0 if subject.state.key == "restored" else subject.values.get("households")
        if count is not None and Doubt.DRILL not in subject.doubts:
            stated[subject] = count
    for utility in {subject.values.get("utility") for subject in stated}:
        own = {s: count for s, count in stated.items() if s.values.get("utility") == utility}
        shares |= overlaps.subtract_subareas(overlaps.without_superseded(own, moment), moment)

    def cells(subject: Subject) -> Cells | str:
        if subject not in stated:
            return _INCOMPLETE
        values, households = subject.values, shares.get(subject, 0)
        if stated[subject] and not households:
            return _REPEATED
        began = values.get("began/determinate")
        rest = {
            "id": f"{subject.id}-rest",
            "range": f"{subject.name}（他の行を除く）",
            "maxhouseno": None,
        }
        return (rest if households < stated[subject] else {}) | {
            "utility": sip4d.UTILITIES.get(values.get("utility", "")),
            "houseno": households,
            "starttime": began or subject.reports[0].time,  # the standard requires one
            "note": _note(subject, "" if began else "発生日時は不明（報告の日時を記載）"),
        }

    return _table(handout, sip4d.OUTAGES, cells)


def _support_points(handout: Handout) -> Sip4dTable:
    """Return the water points, or the depots if there are only those."""
    services = {subject.values.get("service") for subject in handout.views[0].subjects}
    dataset = (
        sip4d.DEPOTS if "depot" in services and "water" not in services else sip4d.WATER_POINTS
    )

    def cells(subject: Subject) -> Cells | str:
        if subject.values.get("service") != dataset.implied["service"]:
            return _OTHER_SERVICES
        return {"estab": _ESTABLISHED.get(subject.state, _UNKNOWN)}

    return _table(handout, dataset, cells)


def _damage_totals(handout: Handout) -> Sip4dTable:
    """Return each municipality's figures as Form 4 has them, at its centre."""
    moment, table = handout.picture.moment, Sip4dTable(sip4d.DAMAGE_TOTALS)
    counted = [column for column in table.dataset.columns if column.type == "Integer"]
    reported = (s for kind in (*COUNTED_KINDS, "form4") for s in handout.picture.subjects(kind))
    codes = sorted({code_of(subject, moment)[:2] for subject in reported})
    since = handout.totals.scope.since if handout.totals and handout.totals.scope else None
    omitted = set[tuple[str, str]]()
    for prefecture in filter(None, map(moment.boundaries.by_code, codes)):
        figures = tally(moment, Scope(prefecture, since=since))
        omitted |= {subject.key for subject, _why in figures.omitted}
        for town in figures.municipalities:
            if handout.is_limited and not town.outline.intersects(shapely.box(*handout.bounds)):
                continue
            values = {c.connid: figures.figure(town.code, c.path).value for c in counted}
            if cells := {name: int(value) for name, value in values.items() if value is not None}:
                table.rows.append(_total_row(town, cells))
    if omitted:
        message = _("{count:,} reports are in no figure; Form 4 lists them.")
        table.omissions.append(message.format(count=len(omitted)))
    return table


def _total_row(town: Region, cells: Cells) -> Sip4dRow:
    return Sip4dRow(town.centre, cells | {"citycode": town.code, "cityname": town.name})


TABLES: dict[str, Callable[[Handout], Sip4dTable]] = {
    "shelter": _shelters,
    "hospital": _hospitals,
    "road-regulation": _regulations,
    "outage": _outages,
    "support-point": _support_points,
    "form4": _damage_totals,
}
"""By the kind of the layer that is handed out."""
