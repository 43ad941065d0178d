"""The OpenMapTiles schema, whose classes are mostly OpenStreetMap's own words."""

from collections.abc import Iterator, Mapping
from typing import Any

from console.tiles.streets.kinds import BRIDGE, SURFACE, TUNNEL, TileKind
from console.tiles.streets.mvt import LINE, POLYGON
from console.tiles.streets.schema import Role, Rule, Schema, named, road_names

Tags = Mapping[str, Any]


def _table(words: Mapping[TileKind, str]) -> dict[Any, TileKind]:
    return {word: kind for kind, text in words.items() for word in text.split()}


# In Japan, trunk is a national road, and primary and secondary are prefectural roads.
ROADS = _table(
    {
        TileKind.EXPRESSWAY: "motorway",
        TileKind.RAMP: "motorway_link",
        TileKind.NATIONAL_ROAD: "trunk",
        TileKind.PREFECTURAL_ROAD: "primary secondary",
        TileKind.MAIN_STREET: "tertiary trunk_link primary_link secondary_link tertiary_link",
        TileKind.STREET: "minor residential unclassified living_street road busway",
        TileKind.LANE: "service track pedestrian",
        TileKind.PATH: "path footway cycleway steps bridleway",
    }
)
RAILWAYS = _table(
    {TileKind.RAILWAY: "rail transit subway tram light_rail monorail narrow_gauge funicular"}
)
WATERWAYS = _table({TileKind.RIVER: "river canal", TileKind.STREAM: "stream drain ditch"})
AREAS = _table(
    {
        TileKind.WOOD: "wood forest",
        TileKind.PARK: "grass park garden pitch playground cemetery golf_course recreation_ground",
        TileKind.GROUNDS: "school kindergarten college university hospital",
        TileKind.PIER: "pier breakwater",
    }
)
PLACES = _table(
    {
        TileKind.WARD: "suburb borough",
        TileKind.STATION: "station halt tram_stop",
        TileKind.INTERCHANGE: "motorway_junction",
        TileKind.PUBLIC_OFFICE: "townhall",
        TileKind.HOSPITAL: "hospital",
        TileKind.SCHOOL: "school college university",
        TileKind.FIRE_STATION: "fire_station",
        TileKind.POLICE: "police",
        TileKind.DISTRICT: "quarter neighbourhood hamlet locality isolated_dwelling island islet",
        TileKind.JUNCTION: "traffic_signals",
        TileKind.MOUNTAIN: "peak volcano",
        TileKind.PARK_NAME: "park",
        TileKind.POST_OFFICE: "post_office",
        TileKind.TEMPLE: "place_of_worship",
        TileKind.LANDMARK: "aerodrome attraction community_centre courthouse dam department_store"
        " ferry_terminal government kindergarten library mall museum nursing_home public_building"
        " social_facility sports_centre stadium theatre zoo",
        TileKind.BUS_STOP: "bus_stop bus_station",
        TileKind.SHOP: "bank chemist clinic convenience dentist doctors fast_food fuel hotel pharmacy"
        " supermarket",
    }
)
_LEVELS: dict[Any, int] = {"tunnel": TUNNEL, "bridge": BRIDGE}
_ENTRANCES = ("subway_entrance", "train_station_entrance")
_NAME_KEYS = ("name:ja", "name:nonlatin", "name", "name:latin")
_ENGLISH_KEYS = ("name:en", "name_en", "name:latin")


def _names(tags: Tags) -> tuple[str, str]:
    """Return the local name and the English one. Some files keep Japanese in `name:latin`."""
    name = next((str(tags[key]) for key in _NAME_KEYS if tags.get(key)), "")
    english = (str(tags[key]) for key in _ENGLISH_KEYS if tags.get(key))
    return name, next((text for text in english if text != name), "")


def _road_kind(tags: Tags) -> TileKind | None:
    word = tags.get("class")
    return ROADS.get(f"{word}_link" if tags.get("ramp") == 1 else word) or ROADS.get(word)


def _transport(shape: int, tags: Tags) -> Iterator[Role]:
    level = _LEVELS.get(tags.get("brunnel"), SURFACE)
    if shape == POLYGON:
        yield from _land_use(shape, tags)
    elif kind := _road_kind(tags):
        yield Role(kind, level)
    elif tags.get("class") in RAILWAYS:
        yield Role(TileKind.SIDING if tags.get("service") else TileKind.RAILWAY, level)


def _transport_name(shape: int, tags: Tags) -> Iterator[Role]:
    name, english = _names(tags)
    if tags.get("subclass") == "junction":
        yield from named(TileKind.INTERCHANGE, name, english)
    elif kind := _road_kind(tags):
        if name.endswith(("橋", "ブリッジ")):
            yield from named(TileKind.BRIDGE_NAME, name, english)
        else:
            yield from road_names(kind, name, english, tags.get("ref"))
    elif tags.get("class") in RAILWAYS and not (
        tags.get("brunnel") == "tunnel" or tags.get("subclass") == "subway"
    ):  # an underground line's name would pass for the street's
        yield from named(TileKind.RAILWAY_NAME, name, english)


def _land_use(shape: int, tags: Tags) -> Iterator[Role]:
    if shape == POLYGON and (kind := AREAS.get(tags.get("class"))):
        yield Role(kind)


def _water(shape: int, tags: Tags) -> Iterator[Role]:
    if tags.get("brunnel") == "tunnel":
        return
    if shape == POLYGON:
        yield Role(TileKind.SEA if tags.get("class") == "ocean" else TileKind.WATER)
    elif kind := WATERWAYS.get(tags.get("class")):
        yield Role(kind)
        yield from named(TileKind.WATER_NAME, *_names(tags))


def _place(shape: int, tags: Tags) -> Iterator[Role]:
    word, (name, english) = tags.get("class"), _names(tags)
    kind = PLACES.get(tags.get("subclass")) or PLACES.get(word)
    if word in ("railway", "rail") and tags.get("subclass") not in _ENTRANCES:
        kind = TileKind.STATION
    elif not word:  # some generators leave stations and named buildings without a class
        kind = TileKind.STATION if name.endswith("駅") else TileKind.BUILDING_NAME
    yield from named(kind, name, english)


def _border(shape: int, tags: Tags) -> Iterator[Role]:
    if shape == LINE and str(tags.get("admin_level")) in ["4", "4.0", "7", "7.0", "8", "8.0"]:
        yield from [Role(TileKind.BORDER)] * (tags.get("maritime") != 1)


def _name_of(kind: TileKind) -> Rule:
    return lambda _shape, tags: named(kind, *_names(tags))


OPENMAPTILES = Schema(
    {
        "transportation": _transport,
        "transportation_name": _transport_name,
        "building": lambda shape, _tags: [Role(TileKind.BUILDING)] * (shape == POLYGON),
        "landcover": _land_use,
        "landuse": _land_use,
        "water": _water,
        "waterway": _water,
        "water_name": _name_of(TileKind.WATER_NAME),
        "aeroway": lambda shape, tags: (
            [Role(TileKind.RUNWAY)] * (shape == LINE and tags.get("class") == "runway")
        ),
        "aerodrome_label": _name_of(TileKind.LANDMARK),
        "mountain_peak": _name_of(TileKind.MOUNTAIN),
        "boundary": _border,
        "place": _place,
        "poi": _place,
    },
    frozenset(["class", "subclass", "brunnel", "ramp", "service", "ref", "admin_level", "maritime"])
    | {*_NAME_KEYS, *_ENGLISH_KEYS},
    ("transportation_name", "aerodrome_label", "mountain_peak", "place", "poi"),
    always_has_sea=False,  # some generators leave it out unless they are given a coastline
)
