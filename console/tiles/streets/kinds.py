"""What a street map shows. Every source is translated into these kinds."""

from enum import IntEnum

TUNNEL, SURFACE, BRIDGE = 0, 1, 2  # the levels of a road or railway


class TileKind(IntEnum):
    """One class of area, line or name. Atlases store these numbers, so they never change."""

    # Areas, in the order in which they are drawn.
    LAND = 1  # the whole tile, where the source knows which parts are sea
    WOOD = 2
    PARK = 3
    GROUNDS = 4  # of a school or hospital
    SEA = 5
    WATER = 6
    PIER = 7
    BUILDING = 8

    # Lines.
    STREAM = 20
    RIVER = 21
    COAST = 22
    BORDER = 23
    RUNWAY = 24
    PATH = 25
    LANE = 26  # a driveway or track, or under 3 m wide
    STREET = 27
    MAIN_STREET = 28
    PREFECTURAL_ROAD = 29
    NATIONAL_ROAD = 30
    RAMP = 31
    EXPRESSWAY = 32
    SIDING = 33
    RAILWAY = 34

    # Names, each on a point or along a line.
    WARD = 49  # of a large city
    STATION = 50
    EXPRESSWAY_NUMBER = 51
    NATIONAL_NUMBER = 52
    PREFECTURAL_NUMBER = 53
    INTERCHANGE = 54
    PUBLIC_OFFICE = 55
    HOSPITAL = 56
    SCHOOL = 57
    FIRE_STATION = 58
    POLICE = 59
    ROAD_NAME = 60
    WATER_NAME = 61
    DISTRICT = 62
    JUNCTION = 63
    BRIDGE_NAME = 64
    TUNNEL_NAME = 65
    RAILWAY_NAME = 66
    STREET_NAME = 67
    MOUNTAIN = 68
    PARK_NAME = 69
    POST_OFFICE = 70
    TEMPLE = 71
    LANDMARK = 72
    BUS_STOP = 73
    SHOP = 74
    BUILDING_NAME = 75


FIRST_LINE, FIRST_NAME = TileKind.STREAM, TileKind.WARD
