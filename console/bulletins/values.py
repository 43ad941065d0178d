"""Reading the values that several sources share."""

import math
import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TypeVar

import numpy as np
import shapely
import shapely.affinity
from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import times
from console.bulletins.model import BulletinError
from console.i18n import _
from console.safe_xml import Element, text_at

_T = TypeVar("_T")

_NUMBER = r"(?<!\d)[+-]?(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?\d++)?"  # it never backtracks
_PAIR = re.compile(rf"({_NUMBER})\s*,\s*({_NUMBER})")
_CIRCLE = re.compile(rf"{_PAIR.pattern}[\s,]+({_NUMBER})")
_KM_IN_A_DEGREE = 111.2


def required(element: Element, path: str) -> str:
    """Return the text at a path, or raise if it is missing."""
    if text := text_at(element, path):
        return text
    raise missing(path)


def choice(element: Element, path: str, meanings: Mapping[str, _T]) -> _T:
    """Return the meaning of the word at a path, or raise if it has none."""
    text = required(element, path)
    if text.casefold() not in meanings:
        raise bad_value(path, text)
    return meanings[text.casefold()]


def instant(element: Element, path: str) -> datetime:
    """Return the ISO time at a path, or raise if it is missing or bad."""
    text = required(element, path)
    try:
        parsed = times.parse_iso(text)
    except ValueError:
        raise bad_value(path, text) from None
    if not 1000 <= parsed.year < 9999:  # leaves room to reckon with it
        raise bad_value(path, text)
    return parsed


def instant_or_none(element: Element, path: str) -> datetime | None:
    """Return the ISO time at a path, or None if it is missing."""
    return instant(element, path) if text_at(element, path) else None


def serial(text: str) -> int:
    """Return a serial number, or 0 if the text is not one."""
    return int(text) if re.fullmatch(r"\d{1,9}", text) else 0


def missing(name: str) -> BulletinError:
    """Return the error for a missing element."""
    return BulletinError(_("{name} is missing").format(name=name))


def bad_value(name: str, text: str) -> BulletinError:
    """Return the error for an element with an impossible value."""
    return BulletinError(_("{name} cannot be “{text}”").format(name=name, text=text[:80]))


def paragraphs(texts: Iterable[str | None]) -> str:
    """Join the distinct, non-empty texts with blank lines."""
    return "\n\n".join(dict.fromkeys(filter(None, ((text or "").strip() for text in texts))))


def as_text(element: Element) -> str:
    """Serialise an element."""
    return etree.tostring(element, encoding="unicode", with_tail=False)


def point(lon: float, lat: float) -> shapely.Point:
    """Return a point with its longitude wrapped to ±180, or raise if it is off the Earth."""
    if not (abs(lat) <= 90 and abs(lon) <= 360):
        raise bad_value(_("the position"), f"{lon},{lat}")
    return shapely.Point(lon - 360 * round(lon / 360), lat)


def polygon(text: str) -> BaseGeometry | None:
    """Return the polygon of CAP's latitude and longitude pairs, or None if it is empty."""
    corners = np.array([(lon, lat) for lat, lon in _PAIR.findall(text)], dtype=float)
    if len(corners) < 3 or not (np.abs(corners) <= (360, 90)).all():
        return None
    corners[:, 0] = np.unwrap(corners[:, 0], period=360)  # an edge takes the short way round
    return _on_the_map(shapely.Polygon(corners))


def circle(text: str) -> BaseGeometry | None:
    """Return the circle of CAP's latitude, longitude and kilometres.

    Without a radius it is a point.
    """
    if not (match := _CIRCLE.search(text)):
        return None
    lat, lon, radius = map(float, match.groups())
    if abs(lat) > 90 or abs(lon) > 360 or radius > 20_000:
        return None
    if radius <= 0:
        return point(lon, lat)
    north = radius / _KM_IN_A_DEGREE
    east = min(north / max(math.cos(math.radians(lat)), 0.01), 180)
    turn = np.linspace(0, math.tau, 64, endpoint=False)
    ring = np.column_stack([lon + east * np.cos(turn), lat + north * np.sin(turn)])
    return _on_the_map(shapely.Polygon(ring))


def _on_the_map(shape: BaseGeometry) -> BaseGeometry | None:
    """Return the shape repaired and cut at the date line, or None if it has no area."""
    shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if shape.bounds[0] < -180 or shape.bounds[2] > 180:
        copies = [shapely.affinity.translate(shape, turn) for turn in (-360, 0, 360)]
        shape = shapely.union_all(shapely.intersection(copies, shapely.box(-180, -90, 180, 90)))
    return shape if shape.area else None
