"""What OpenStreetMap's tags mean on the street map."""

from collections.abc import Iterator, Mapping

from console.tiles.streets.kinds import BRIDGE, SURFACE, TUNNEL, TileKind
from console.tiles.streets.openmaptiles import AREAS, PLACES, RAILWAYS, ROADS, WATERWAYS
from console.tiles.streets.schema import Role, named, road_names

OsmTags = Mapping[str, str]

_PLACE_KEYS = (
    "railway",
    "amenity",
    "place",
    "highway",
    "natural",
    "leisure",
    "tourism",
    "aeroway",
    "office",
    "shop",
    "waterway",
)
_AREA_KEYS = ("amenity", "leisure", "landuse", "natural", "man_made")
SHOWN_KEYS = (*{*_PLACE_KEYS, *_AREA_KEYS}, "building", "junction")
"""An element with none of these is not on the map."""
READ_KEYS = (
    *sorted(SHOWN_KEYS),
    *[
        "name",
        "name:ja",
        "name:en",
        "ref",
        "bridge",
        "bridge:name",
        "tunnel",
        "tunnel:name",
        "service",
        "footway",
        "area",
    ],
)

_BORDER_LEVELS = ("4", "7", "8")  # prefectures, municipalities and the wards of cities
_PAVEMENTS = ("sidewalk", "crossing", "traffic_island")  # they would fringe every street


def point_roles(tags: OsmTags) -> Iterator[Role]:
    """Yield the name of a node, or of an area, which stands at one point in it."""
    kind = next((PLACES[tags[key]] for key in _PLACE_KEYS if tags.get(key) in PLACES), None)
    if tags.get("junction") == "yes":
        kind = kind or TileKind.JUNCTION
    elif tags.get("man_made") == "bridge":
        kind = TileKind.BRIDGE_NAME
    elif _is_water(tags) or tags.get("natural") == "bay":
        kind = TileKind.WATER_NAME
    elif "shop" in tags:
        kind = kind or TileKind.SHOP
    elif _has(tags, "building"):
        kind = kind or TileKind.BUILDING_NAME
    yield from named(kind, *_names(tags))


def area_roles(tags: OsmTags) -> Iterator[Role]:
    """Yield how a closed way or a multipolygon is filled."""
    if _has(tags, "building"):
        yield Role(TileKind.BUILDING)
    elif _is_water(tags):
        yield from [Role(TileKind.WATER)] * (not _has(tags, "tunnel"))
    else:
        yield from [Role(AREAS[tags[key]]) for key in _AREA_KEYS if tags.get(key) in AREAS][:1]


def line_roles(tags: OsmTags) -> Iterator[Role]:
    """Yield how a way is drawn as a line, and the names that run along it."""
    level = TUNNEL if _has(tags, "tunnel") else BRIDGE if _has(tags, "bridge") else SURFACE
    if tags.get("area") == "yes" or tags.get("footway") in _PAVEMENTS:
        return
    if tags.get("natural") == "coastline":
        yield Role(TileKind.COAST)
    if road := ROADS.get(tags.get("highway")):
        yield from _road(road, level, tags)
    elif tags.get("railway") in RAILWAYS:
        yield Role(TileKind.SIDING if "service" in tags else TileKind.RAILWAY, level)
        if "service" not in tags and level != TUNNEL:  # it would pass for the street's name
            yield from named(TileKind.RAILWAY_NAME, *_names(tags))
    elif (water := WATERWAYS.get(tags.get("waterway"))) and level != TUNNEL:
        yield Role(water)
        yield from named(TileKind.WATER_NAME, *_names(tags))
    elif tags.get("aeroway") == "runway":
        yield Role(TileKind.RUNWAY)


def is_border(tags: OsmTags) -> bool:
    """Return whether a relation outlines a prefecture, a municipality or a ward."""
    return tags.get("boundary") == "administrative" and tags.get("admin_level") in _BORDER_LEVELS


def _road(road: TileKind, level: int, tags: OsmTags) -> Iterator[Role]:
    """Yield a road's roles. The name of its bridge or tunnel may stand in either of two tags."""
    name, english = _names(tags)
    if road != TileKind.PATH or level != TUNNEL:
        yield Role(road, level)
    for wanted, key, kind, endings in (
        (BRIDGE, "bridge:name", TileKind.BRIDGE_NAME, ("橋", "ブリッジ", "Bridge")),
        (TUNNEL, "tunnel:name", TileKind.TUNNEL_NAME, ("トンネル", "隧道", "洞門", "Tunnel")),
    ):
        if level == wanted and name.endswith(endings):
            yield from named(kind, name, english)
            name = english = ""
        elif level == wanted:
            yield from named(kind, tags.get(key))
    yield from road_names(road, name, english, tags.get("ref"))


def _names(tags: OsmTags) -> tuple[str, str]:
    """Return the Japanese name, which `name` often has together with its reading, and the English."""
    return tags.get("name:ja") or tags.get("name", ""), tags.get("name:en", "")


def _has(tags: OsmTags, key: str) -> bool:
    return tags.get(key, "no") != "no"


def _is_water(tags: OsmTags) -> bool:
    return (
        tags.get("natural") == "water"
        or tags.get("waterway") in ("riverbank", "dock")
        or tags.get("landuse") == "reservoir"
    )
