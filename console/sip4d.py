"""The datasets of SIP4D-ZIP 1.1 that Honbu reads and writes, and what each column means."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

META_FILE = "sip4d_zip_meta.json"
PUBLIC = "一般公開可能"
REAL, DRILL = "通常", "訓練"
EXERCISE_FLAGS = (DRILL, "試験")
UTILITIES = {"water": "断水", "power": "停電", "gas": "ガス", "telecoms": "通信"}


class ListValue(NamedTuple):
    """One of the values that a List column may have."""

    label: str
    attribute: str  # the standard's name for it, in conn_attr_list
    read_as: str  # the word that Honbu's column mapping knows; empty is not reported


class Column(NamedTuple):
    """A column, by its standard name."""

    connid: str
    heading: str
    path: str = ""  # the property that it fills; empty keeps it as it is
    type: Literal["String", "Integer", "List", "Datetime"] = "String"
    choices: tuple[ListValue, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """One code of the standard, as one of Honbu's kinds."""

    code: str
    title: str
    category: str
    kind: str
    columns: tuple[Column, ...]
    implied: Mapping[str, str] = field(default_factory=dict)  # by path, what holds for every row


def _listed(connid: str, heading: str, path: str, values: str) -> Column:
    """Return a List column, from words of the form label:attribute:read-as."""
    choices = tuple(ListValue(*word.split(":")) for word in values.split())
    return Column(connid, heading, path, "List", choices)


def _kept(*connids: str) -> tuple[Column, ...]:
    """Return columns that no property holds, so that none is mistaken for its neighbour."""
    return tuple(Column(connid, "") for connid in connids)


def _place(name: str) -> tuple[Column, ...]:
    return (
        Column("name", name, "name"),
        Column("phoneno", "電話番号", "place/telephone"),
        Column("citycode", "市区町村コード", "place/municipalityCode"),
        Column("cityname", "市区町村名", "place/municipality"),
        Column("address", "所在地", "place/address"),
    )


# `observedat` is Honbu's own. Without it an old report would look as fresh as its package.
_COMMON = (
    Column("note", "備考", "note"),
    Column("observedat", "情報日時", "observedAt", "Datetime"),
)
_SUPPORT = (
    Column("id", "ID", "supportPointId"),
    _listed(
        "estab",
        "開設状況",
        "open",
        "閉鎖:close:0 受入不可:notaccept:0 開設:open:1 不明:unknown: その他:other:",
    ),
    *_place("名称"),
    Column("starttime", "開設日時", "opens", "Datetime"),
    Column("endtime", "閉鎖日時", "closes", "Datetime"),
    Column("openhour", "開設時間", "hours"),
    *_COMMON,
)
_NEEDS_SUPPORT = (
    "支援要:sup_req:needs-support 支援手配済み:sup_arrgd:needs-support 支援中:supporting:needs-support"
    " 支援要請なし:non_sup_req:operating 不明:unknown:not-reported その他:other:not-reported"
)

SHELTERS = Dataset(
    "01-001-01",
    "避難所",
    "避難",
    "shelter",
    (
        Column("id", "ID", "shelterId"),
        _listed(
            "eststts",
            "開設状況",
            "opening",
            "未開設:notopen:未開設 開設:open:開設中 閉鎖:close:閉鎖"
            " 常設:permanent:開設中 不明:unknown: その他:other:不明",
        ),
        *_place("施設名称"),
        Column("capacity", "想定収容人数", "capacity", "Integer"),
        _listed(
            "crowdstts",
            "混雑状況",
            "crowding",
            "空き:free:空きあり 混雑:congestion:混雑 定員一杯:full:満員 不明:unknown:",
        ),
        Column("evacueeno", "避難者数", "evacuees", "Integer"),
        Column("houseno", "避難世帯数", "households", "Integer"),
        Column("division", "", "designation"),
        Column("starttime", "", "opens", "Datetime"),
        *_kept("type", "namekana", "sevacueeno", "shouseno", "thouseno", "endtime"),
        *_COMMON,
    ),
)
HOSPITALS = Dataset(
    "01-003-01",
    "医療機関",
    "医療",
    "hospital",
    (
        Column("id", "ID", "hospitalId"),
        *_place("医療機関名"),
        _listed("status", "支援状況", "", _NEEDS_SUPPORT),
        _listed("kyoten", "災害拠点病院の指定", "disasterBase", "無:unspecified:0 有:specified:1"),
        _listed(
            "toukai",
            "倒壊のおそれ",
            "",
            "おそれなし:no_fear:おそれなし おそれあり:fearful:おそれあり",
        ),
        Column("workbedno", "稼働病床数", "", "Integer"),
        *_kept("keepbedno", "seriousno", "middleno", "slightno"),
        Column("note", "備考"),
        Column("observedat", "情報日時", "", "Datetime"),
    ),
)
_HOSPITAL_STATUS = Dataset(
    HOSPITALS.code,
    HOSPITALS.title,
    HOSPITALS.category,
    "hospital-status",
    (
        Column("id", "", "hospitalId"),
        Column("name", "", "name"),
        _listed("status", "", "status", _NEEDS_SUPPORT),
        _listed("toukai", "", "urgent/collapse", "おそれなし:no_fear:0 おそれあり:fearful:1"),
        Column("workbedno", "", "detail/workingBeds"),
        *_kept("keepbedno", "seriousno", "middleno", "slightno", "kyoten"),
        *_COMMON,
    ),
)
REGULATIONS = Dataset(
    "01-005-01",
    "道路通行規制",
    "交通",
    "road-regulation",
    (
        Column("id", "ID", "roadRegulationId"),
        Column("roadname", "路線名", "roadName"),
        _listed(
            "passstts",
            "通行規制の内容",
            "regulationText",
            "通行止め・閉鎖:road_close:全面通行止め 大型通行止め:close_road_large:大型通行止め"
            " チェーン必要:chain_regulation:チェーン必要 車線規制:lane_regulation:車線規制"
            " 片側交互通行:one_sided_alternating_traffic:片側交互通行"
            " 対面通行:face_to_face_traffic:車線規制 その他の規制:other:その他の規制 不明:unknown:",
        ),
        Column("citycode", "市区町村コード"),
        Column("cityname", "市区町村名"),
        Column("startpoint", "規制開始地点", "roadPath/startPointName"),
        Column("endpoint", "規制終了地点", "roadPath/endPointName"),
        Column("category", "規制原因", "reason"),
        Column("detail", "規制の詳細"),
        Column("starttime", "規制開始日時", "start", "Datetime"),
        Column("endtime", "規制終了日時", "end", "Datetime"),
        *_kept("roadtype", "roadno", "roadkana"),
        *_COMMON,
    ),
)
DEPOTS = Dataset("01-002-01", "物資拠点", "物資", "support-point", _SUPPORT, {"service": "depot"})
WATER_POINTS = Dataset(
    "01-006-01", "給水所", "ライフライン", "support-point", _SUPPORT, {"service": "water"}
)
OUTAGES = Dataset(
    "01-007-01",
    "供給停止",
    "ライフライン",
    "outage",
    (
        Column("id", "ID", "outageId"),
        Column("citycode", "市区町村コード", "areaCode"),
        Column("cityname", "市区町村名", "_municipality"),
        Column("range", "範囲", "name"),
        _listed(
            "utility", "種別", "utility", " ".join(f"{w}:{u}:{u}" for u, w in UTILITIES.items())
        ),
        Column("houseno", "戸数", "households", "Integer"),
        Column("maxhouseno", "最大戸数", "peakHouseholds", "Integer"),
        Column("starttime", "発生日時", "began", "Datetime"),
        Column("endtime", "復旧日時", "restored", "Datetime"),
        Column("estendtime", "", "restorationOutlook"),
        *_COMMON,
    ),
)
DAMAGE_TOTALS = Dataset(
    "01-011-01",
    "被害状況",
    "人的被害",
    "form4",
    (
        Column("citycode", "市区町村コード", "municipality"),
        Column("cityname", "市区町村名"),
        Column("deadno", "死者数", "human/dead", "Integer"),
        Column("missingno", "行方不明者数", "human/missing", "Integer"),
        Column("seriousno", "重傷者数", "human/seriouslyInjured", "Integer"),
        Column("slightno", "軽傷者数", "human/slightlyInjured", "Integer"),
        Column("alldstno", "住家全壊棟数", "dwellings/destroyed", "Integer"),
        Column("halfdstno", "住家半壊棟数", "dwellings/halfDestroyed", "Integer"),
        Column("partdstno", "住家一部破損棟数", "dwellings/partlyDamaged", "Integer"),
        Column("floorfno", "床上浸水棟数", "dwellings/aboveFloor", "Integer"),
        Column("ufloorfno", "床下浸水棟数", "dwellings/belowFloor", "Integer"),
        Column("pubfacno", "公共建物被害棟数", "nonDwellings/public", "Integer"),
        *_kept("cpano", "safetyukno", "unknownno", "fireno"),
        *_COMMON,
    ),
)
_MUNICIPALITY = (
    Column("citycode", "", "place/municipalityCode"),
    Column("cityname", "", "place/municipality"),
    *_kept("occurday", "occurtime", "measures", "detail"),
    *_COMMON,
)
_BREACHES = Dataset(
    "01-009",
    "河川の決壊",
    "洪水",
    "river-damage",
    (Column("rivername", "", "name"), *_MUNICIPALITY),
)
_LANDSLIDES = Dataset(
    "01-010",
    "土砂災害",
    "土砂災害",
    "landslide",
    (
        Column("pointname", "", "name"),
        _listed(
            "type",
            "",
            "damage",
            "がけ崩れ:rockfall:崖崩れ（落石含む） 地すべり:landslide:地すべり 土石流:debris_flow:土石流"
            " 雪崩:avalanche:その他 その他:other:その他",
        ),
        *_kept("houseno", "deadno", "injuredno"),
        *_MUNICIPALITY,
    ),
)
_DATASETS = (
    *(SHELTERS, HOSPITALS, _HOSPITAL_STATUS, REGULATIONS, DEPOTS, WATER_POINTS, OUTAGES),
    *(DAMAGE_TOTALS, _BREACHES, _LANDSLIDES),
)


def datasets_of(code: str) -> list[Dataset]:
    """Return the datasets that a code is read as, or none if only its columns can tell.

    The last two digits, which tell variants with the same columns apart, play no part.
    """
    return [dataset for dataset in _DATASETS if dataset.code[:6] == code[:6]]


def new_package_id(store_id: str) -> str:
    """Return a random UUID, whose end the store that made it will recognise."""
    return _signed(str(uuid.uuid4()), store_id)


def is_made_by(package_id: str, store_id: str) -> bool:
    """Return whether a package's id is one that this store made."""
    return package_id == _signed(package_id, store_id)


def _signed(package_id: str, store_id: str) -> str:
    start = package_id[:24]
    return start + uuid.uuid5(uuid.NAMESPACE_OID, start + store_id).hex[-12:]
