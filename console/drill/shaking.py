"""The drill's telegrams, written as the Meteorological Agency would write an exercise's."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from lxml import etree
from lxml.builder import ElementMaker
from shapely import Point

from console import times
from console.drill.scene import AFTERSHOCK_HOUR, EPICENTRE, FICTION, hour
from console.geo.boundaries import Region, japan
from console.geo.distance import metres_between
from console.safe_xml import Element

_JMA = "http://xml.kishou.go.jp/jmaxml1/"
R, H = ElementMaker(namespace=_JMA), ElementMaker(namespace=f"{_JMA}informationBasis1/")
B = ElementMaker(namespace=f"{_JMA}body/seismology1/")
V = ElementMaker(namespace=f"{_JMA}elementBasis1/")

_SCALE = ("4", "5-", "5+", "6-", "6+", "7")
_KILOMETRES = (110, 62, 40, 25, 14, 6)  # how far each step of the scale reaches, at magnitude 7


def telegrams() -> Iterator[bytes]:
    """Yield the JMA XML for the earthquake, a tsunami advisory, its end and an aftershock."""
    for telegram in (
        _earthquake(hour(0), EPICENTRE, 7.0),
        _tsunami(hour(0.05), "津波注意報", "62"),
        _tsunami(hour(3), "津波注意報解除", "60"),
        _earthquake(hour(AFTERSHOCK_HOUR), Point(139.48, 35.26), 6.2),
    ):
        yield etree.tostring(telegram, encoding="UTF-8")


def _telegram(title: str, origin: datetime, issued: datetime, *body: Element) -> Element:
    return R.Report(
        R.Control(
            R.Title(title),
            R.DateTime(issued.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")),
            R.Status("訓練"),
            R.EditorialOffice("訓練"),
            R.PublishingOffice("訓練"),
        ),
        H.Head(
            H.Title(title.removesuffix("a")),
            H.ReportDateTime(times.to_iso(issued)),
            H.TargetDateTime(times.to_iso(issued)),
            H.EventID(f"drill-{origin:%H%M}"),
            H.InfoType("発表"),
            H.Headline(H.Text(FICTION)),
        ),
        B.Body(*body),
    )


def _earthquake(origin: datetime, epicentre: Point, magnitude: float) -> Element:
    regions = japan().municipalities
    levels = {
        region: level for region in regions if (level := _intensity(region, epicentre, magnitude))
    }
    strongest = max(levels.values(), key=_SCALE.index)
    position = V.Coordinate(f"+{epicentre.y}+{epicentre.x}-20000/")
    return _telegram(
        "震源・震度に関する情報",
        origin,
        origin + timedelta(minutes=5),
        B.Earthquake(
            B.OriginTime(times.to_iso(origin)),
            B.Hypocenter(B.Area(B.Name("相模湾"), position)),
            V.Magnitude(str(magnitude), type="Mj", description=f"M{magnitude}"),
        ),
        B.Intensity(B.Observation(B.MaxInt(strongest), *_prefectures(levels))),
    )


def _tsunami(issued: datetime, kind: str, code: str) -> Element:
    coast = B.Item(
        B.Area(B.Name("相模湾・三浦半島"), B.Code("330")),
        B.Category(B.Kind(B.Name(kind), B.Code(code))),
    )
    return _telegram("津波警報・注意報・予報a", hour(0), issued, B.Tsunami(B.Forecast(coast)))


def _intensity(region: Region, epicentre: Point, magnitude: float) -> str | None:
    kilometres = metres_between(region.centre, epicentre) / 1000 * 2 ** (7 - magnitude)
    reached = [
        level for level, reach in zip(_SCALE, _KILOMETRES, strict=True) if kilometres < reach
    ]
    return reached[-1] if reached else None


def _prefectures(levels: dict[Region, str]) -> Iterator[Element]:
    for prefecture in japan().prefectures:
        inside = {
            region: level for region, level in levels.items() if region.code[:2] == prefecture.code
        }
        if inside:
            strongest = max(inside.values(), key=_SCALE.index)
            cities = [
                B.City(B.Name(r.name), B.Code(f"{r.code}00"), B.MaxInt(level))
                for r, level in inside.items()
            ]
            area = B.Area(
                B.Name(prefecture.name),
                B.Code(f"drill-{prefecture.code}"),
                B.MaxInt(strongest),
                *cities,
            )
            yield B.Pref(
                B.Name(prefecture.name), B.Code(prefecture.code), B.MaxInt(strongest), area
            )
