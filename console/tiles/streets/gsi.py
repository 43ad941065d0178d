"""GSI's two schemas, experimental_bvmap and optimal_bvmap. They share their feature codes."""

from collections.abc import Iterator, Mapping
from typing import Any

from console.tiles.streets.kinds import BRIDGE, SURFACE, TUNNEL, TileKind
from console.tiles.streets.mvt import LINE, POINT, POLYGON
from console.tiles.streets.schema import Role, Rule, Schema, named

Tags = Mapping[str, Any]

# The experimental schema gives these as numbers, and the optimal one as words.
_CATEGORIES: dict[Any, TileKind] = {
    **dict.fromkeys((0, "国道"), TileKind.NATIONAL_ROAD),
    **dict.fromkeys((1, "都道府県道"), TileKind.PREFECTURAL_ROAD),
    **dict.fromkeys((3, "高速自動車国道等"), TileKind.EXPRESSWAY),
}
_WIDTHS: dict[Any, TileKind] = {
    **dict.fromkeys((0, "3m未満"), TileKind.LANE),
    **dict.fromkeys((3, "13m-19.5m未満", 4, "19.5m以上"), TileKind.MAIN_STREET),
}
_RAIL_LEVELS: dict[Any, int] = {
    **dict.fromkeys((1, "橋・高架"), BRIDGE),
    **dict.fromkeys((2, "トンネル", 3, "地下"), TUNNEL),
}
_SIDINGS = (3, "側線")
_ROAD_LEVELS = {3: BRIDGE, 4: TUNNEL}  # by the last digit of the code
_FOOTPATHS = range(2720, 2740)
_SMALL_SCALE_ROADS = {52701: TileKind.NATIONAL_ROAD, 52702: TileKind.NATIONAL_ROAD}
_UNDERGROUND_WATER, _STREAMS = 5322, range(5300, 5330)
_BORDERS = (1211, 1212)

_CODES = {
    TileKind.WARD: (110,),
    TileKind.DISTRICT: (210, 220, 351, 352, 353, 800, 850),
    TileKind.MOUNTAIN: (311, 312, 314, 315, 316, 810),
    TileKind.WATER_NAME: (321, 322, 344, 345, 820, 840),
    TileKind.ROAD_NAME: (411,),
    TileKind.INTERCHANGE: (412, 2941, 2942, 2943, 2944, 2945),
    TileKind.BRIDGE_NAME: (413,),
    TileKind.RAILWAY_NAME: (421,),
    TileKind.STATION: (422,),
    TileKind.PARK_NAME: (534,),
    TileKind.PUBLIC_OFFICE: (621, 881, 3205, 3206),
    TileKind.SCHOOL: (631, 632, 633, 634, 885, 3212, 3213, 3214),
    TileKind.TEMPLE: (661, 662, 3231, 3232),
    TileKind.POLICE: (883, 3211, 3241),
    TileKind.FIRE_STATION: (884, 3242),
    TileKind.HOSPITAL: (886, 3243),
    TileKind.POST_OFFICE: (887, 3218),
    TileKind.NATIONAL_NUMBER: (2901,),
    TileKind.EXPRESSWAY_NUMBER: (2903, 2904),
}
_NAMES = {code: kind for kind, codes in _CODES.items() for code in codes}
_LANDMARKS = (*range(300, 700), *range(830, 900))  # every other name of a place or building
_SYMBOLS = range(3200, 3300)  # public buildings, which may have no name


def _first(tags: Tags, *keys: str) -> Any:
    return next((tags[key] for key in keys if key in tags), None)


def _code(tags: Tags) -> int:
    code = _first(tags, "vt_code", "annoCtg", "ftCode")
    return int(code) if isinstance(code, int | float) or str(code).isdecimal() else 0


def _road(shape: int, tags: Tags) -> Iterator[Role]:
    code = _code(tags)
    if shape != LINE:
        return
    if code // 100 == 527:
        yield Role(_SMALL_SCALE_ROADS.get(code, TileKind.EXPRESSWAY))
    elif code // 100 == 27:  # centre lines; the edges of roads have other codes
        kind = _CATEGORIES.get(_first(tags, "vt_rdctg", "rdCtg"))
        if _first(tags, "vt_motorway", "motorway") == 1:
            kind = TileKind.EXPRESSWAY
        elif code in _FOOTPATHS:
            kind = TileKind.PATH
        kind = kind or _WIDTHS.get(_first(tags, "vt_rnkwidth", "rnkWidth"), TileKind.STREET)
        yield Role(kind, _ROAD_LEVELS.get(code % 10, SURFACE))


def _railway(shape: int, tags: Tags) -> Iterator[Role]:
    if shape == LINE:
        kind = (
            TileKind.SIDING
            if _first(tags, "vt_sngldbl", "snglDbl") in _SIDINGS
            else TileKind.RAILWAY
        )
        yield Role(kind, _RAIL_LEVELS.get(_first(tags, "vt_railstate", "railState"), SURFACE))


def _stream(shape: int, tags: Tags) -> Iterator[Role]:
    code = _code(tags) % 10_000
    if shape == LINE and code in _STREAMS and code != _UNDERGROUND_WATER:
        yield Role(TileKind.STREAM)


def _border(shape: int, tags: Tags) -> Iterator[Role]:
    if shape == LINE and _code(tags) in _BORDERS:
        yield Role(TileKind.BORDER)


def _name(shape: int, tags: Tags) -> Iterator[Role]:
    code = _code(tags)
    text = next(
        (
            tags[key]
            for key in ("vt_text", "annoChar", "knj", "name", "nRNo", "uRNo")
            if tags.get(key)
        ),
        "",
    )
    text = f"{text:g}" if isinstance(text, float) else str(text)
    kind = _NAMES.get(code) or (TileKind.LANDMARK if code in _LANDMARKS else None)
    if kind == TileKind.WARD and not text.endswith("区"):  # the map names municipalities itself
        return
    if text.endswith(("トンネル", "隧道")):
        kind = TileKind.TUNNEL_NAME
    if kind and shape == POINT and code in _SYMBOLS and not text:
        yield Role(kind)
    yield from named(kind, text)


def _only(wanted: int, kind: TileKind) -> Rule:
    return lambda shape, _tags: [Role(kind)] * (shape == wanted)


EXPERIMENTAL = Schema(
    {
        "road": _road,
        "railway": _railway,
        "building": _only(POLYGON, TileKind.BUILDING),
        "waterarea": _only(POLYGON, TileKind.WATER),
        "coastline": _only(LINE, TileKind.COAST),
        "river": _stream,
        "boundary": _border,
        "label": _name,
        "symbol": _name,
        "transp": _name,
    },
    frozenset(
        [
            "ftCode",
            "rdCtg",
            "rnkWidth",
            "motorway",
            "railState",
            "snglDbl",
            "annoCtg",
            "annoChar",
            "knj",
            "name",
            "nRNo",
            "uRNo",
        ]
    ),
    ("label", "symbol", "transp"),
    always_has_sea=True,
)
OPTIMAL = Schema(
    {
        "RdCL": _road,
        "RailCL": _railway,
        "BldA": _only(POLYGON, TileKind.BUILDING),
        "WA": _only(POLYGON, TileKind.WATER),
        "Cstline": _only(LINE, TileKind.COAST),
        "RvrCL": _stream,
        "AdmBdry": _border,
        "Anno": _name,
    },
    frozenset(
        [
            "vt_code",
            "vt_rdctg",
            "vt_rnkwidth",
            "vt_motorway",
            "vt_railstate",
            "vt_sngldbl",
            "vt_text",
        ]
    ),
    ("Anno",),
    always_has_sea=True,
)
