"""What each kind's rows mean, beyond what a column mapping can say."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import shapely

from console import times
from console.bulletins.places import shape_id
from console.geo.boundaries import jis_code
from console.i18n import _
from console.importers.kinds.outages import finish_outage, without_prefecture_totals
from console.importers.kinds.roads import finish_road
from console.importers.mapping import cell_times
from console.importers.outcome import RowError, RowOutcome
from console.importers.source import SECTION, RowDraft
from console.misp import unclear
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.text import fold


@dataclass(frozen=True)
class KindRules:
    """How the rows of one kind are completed, identified and placed."""

    finish: Callable[[RowDraft], list[Values]] = lambda draft: [draft.values]
    identity: tuple[str, ...] = ()  # with its geometry, these name a row that has no id
    naming: tuple[str, ...] = ()  # any of these will do in place of the geometry
    telling: tuple[str, ...] = ()  # what lasts, and tells apart rows that are otherwise alike
    is_vital: Callable[[str], bool] = lambda path: False  # a bad cell there rejects the row
    fallback_time: Callable[[Values], datetime | None] = lambda values: None
    address: tuple[str, ...] = ()  # what places it, where no column is an address
    counts_alike_rows: bool = False  # two rows that cannot be told apart are two subjects
    reads_history: bool = False  # `finish` deals with the columns of times itself
    is_numbered_locally: bool = False  # two offices' lists may use one id for different subjects
    across_rows: Callable[[Iterable[RowDraft | RowOutcome]], Iterable[RowDraft | RowOutcome]] = (
        lambda drafts: drafts
    )


def _hospital_status(draft: RowDraft) -> list[Values]:
    values = draft.values
    stages = [values[path] for path in ("urgent/observedAt", "detail/observedAt") if path in values]
    if when := max(stages, default=values.get("observedAt") or values.get("enteredAt")):
        values["observedAt"] = when
    if "status" not in values:
        if when:
            raise RowError(_("the hospital has reported, but whether it needs support is empty"))
        values["status"] = "not-reported"
    if values["status"] == "not-reported":
        values["observedAt"] = None  # with a time, silence would outrank an earlier report
    # EMIS fills a stage that nobody entered with zeros. They are not counts.
    detail = [path for path in values if path.startswith("detail/")]
    if values["status"] == "not-reported" or not any(values[path] for path in detail):
        values = {path: value for path, value in values.items() if path not in detail}
    return [values]


def _hospital(draft: RowDraft) -> list[Values]:
    """Reject dentists (3) and clinics (2) without beds from 国土数値情報's list.

    They would swamp the hospitals that have not reported.
    """
    sort = draft.others.get("P04_001")
    if sort == "3" or (sort == "2" and not draft.values.get("beds")):
        raise RowError(_("it is a dentist or a clinic with no beds"))
    return [draft.values]


def _shelter(draft: RowDraft) -> list[Values]:
    values = draft.values
    if values.get("opening") in ("空きあり", "混雑", "満員"):
        values |= {"crowding": values["opening"], "opening": "開設中"}
    if values.get("opening") == "不明":
        draft.unread["opening"] = values.pop("opening")
    if word := draft.unread.get("opening") or draft.unread.get("crowding"):
        draft.others[unclear.HEADING] = word  # it may mean that nobody should be sent there
    closed = cell_times.instant_or_none(values.get("_closed", ""))
    if closed and closed <= values.get("observedAt", times.now()):
        values.setdefault("opening", "閉鎖")
    if section := re.search("未開設|開設中|閉鎖(予定)?", draft.others.get(SECTION, "")):
        values.setdefault("opening", section[0])
    return [values]


_STILL_BLOCKED = re.compile("未|予定|見込|まで|通行止|不可|復旧中|ではな")
_REPAIRED = re.compile(r"(上下(線|\d車線)|全線|全面)?復旧(済み?|完了)(\(.*\))?")
_IN_PART = re.compile("(片側|一部|応急|緊急|仮|上り|下り).*復旧済")


def _road_damage(draft: RowDraft) -> list[Values]:
    """Mark the damage as repaired, where the wording leaves no doubt."""
    phrases = [
        fold(draft.values.get(path, "")) for path in ("name", "note", "damageClassification")
    ]
    if not any(map(_STILL_BLOCKED.search, phrases)):
        if any(map(_IN_PART.search, phrases)):
            draft.values.setdefault("repair", "partly-repaired")
        elif any(map(_REPAIRED.fullmatch, phrases)):
            draft.values.setdefault("repair", "repaired")
    return [draft.values]


def _road_regulation(draft: RowDraft) -> list[Values]:
    """Classify the regulation by its wording.

    Wording that is not understood stays 不明, which is drawn as a possible closure.
    """
    text = fold(draft.values.get("regulationText", ""))
    found = next((name for pattern, name in _REGULATIONS if re.fullmatch(pattern, text)), "不明")
    draft.values.setdefault("regulationClassification", found)
    return [draft.values]


_REGULATIONS = (
    ("規制なし|(規制|(全面)?通行止め?)?解除(済み?)?", "規制なし"),
    (
        "緊急車両(等)?(のみ(通行可)?|以外(は)?通行止め?)|一般車両?(は)?(通行止め?|通行不可)",
        "緊急車両のみ通行可",
    ),
    ("歩行者のみ(通行可)?|車両通行止め?", "歩行者のみ通行可"),
    ("片側(交互)?(通行|規制)(止め?|規制)?|[1-9]?車線規制", "片側通行止め"),
    (
        "(全面|終日|上下線)?通行(止め?|不可|不能)(\\([\\d/:月日時頃]*解除(時期)?(未定|予定|見込み?)\\))?|closed",
        "全面通行止め",
    ),
)


def _began(values: Values) -> datetime | None:
    """Return the start of a regulation that has begun, when it was certainly true."""
    start: datetime | None = values.get("start", {}).get("determinate")
    return start if start and start <= times.now() else None


def _area(draft: RowDraft) -> list[Values]:
    if (ward := draft.others.get("N03_005", "")).endswith("区"):  # a column of its own since 2024
        draft.values["name"] = ward
    code, dimensions = jis_code(draft.values["areaCode"]), shapely.get_dimensions(draft.geometry)
    found = shape_id(code, draft.values.get("name", ""), is_line=dimensions == 1)
    if dimensions < 1 or (dimensions == 1 and not found):
        raise RowError(_("a boundary needs a polygon"))
    if not found:
        raise RowError(_("“{text}” is not a municipality's code").format(text=code))
    return [draft.values | {"areaCode": found}]


def _dissolved(drafts: Iterable[RowDraft | RowOutcome]) -> Iterator[RowDraft | RowOutcome]:
    """Merge the rows of each area code into one shape.

    National boundary files give each island a row of its own.
    """
    by_code: dict[Any, list[RowDraft]] = {}
    for draft in drafts:
        if isinstance(draft, RowOutcome) or draft.geometry is None:
            yield draft
        else:
            by_code.setdefault(draft.values["areaCode"], []).append(draft)
    for first, *rest in by_code.values():
        if rest:
            first.geometry = shapely.union_all(
                shapely.make_valid([d.geometry for d in (first, *rest)])
            )
            first.rows += len(rest)
        yield first


_SECTION = ("roadId", "address", "damagePointAddress", "bridgeName", "roadPath/startPointName")

_RULES = {
    "hospital-status": KindRules(_hospital_status, is_vital=lambda path: path == "status"),
    "road": KindRules(finish_road, ("roadName",)),
    "road-damage": KindRules(
        _road_damage,
        ("roadName",),
        _SECTION,
        address=("damagePointAddress",),
        is_numbered_locally=True,
    ),
    "road-regulation": KindRules(
        _road_regulation,
        ("roadName", "direction"),
        _SECTION,
        telling=("start",),
        fallback_time=_began,
        is_numbered_locally=True,
    ),
    "road-traffic": KindRules(identity=("roadName",), naming=("roadId",)),
    "outage": KindRules(
        finish_outage,
        identity=("utility", "areaCode", "name"),
        naming=("areaCode", "name"),
        address=("name",),
        telling=("began",),
        reads_history=True,
        across_rows=without_prefecture_totals,
    ),
    "hospital": KindRules(
        _hospital, ("name",), ("place/address", "name"), is_numbered_locally=True
    ),
    "heliport": KindRules(naming=("name", "place/address"), is_numbered_locally=True),
    "isolated-area": KindRules(
        identity=("name",), naming=("name", "place/municipality"), address=("name",)
    ),
    "shelter": KindRules(_shelter, ("name",), ("place/address",), is_numbered_locally=True),
    "aid-station": KindRules(identity=("name",), naming=("name",)),
    "ambulance": KindRules(is_vital=lambda path: True),
    "patient": KindRules(is_vital=lambda path: True),
    "area": KindRules(_area, across_rows=_dissolved),
}


def rules_for(feature_type: FeatureType) -> KindRules:
    """Return a type's own rules, or the general ones."""
    if rules := _RULES.get(feature_type.kind):
        return rules
    named = feature_type.with_role("name")
    names = (named.path,) if named else ()
    return KindRules(
        identity=names,
        naming=(*names, "place/address", "place/municipality"),
        counts_alike_rows=True,
    )
