"""The drill's telegrams, written as the Meteorological Agency would write an exercise's."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from lxml import etree
from lxml.builder import ElementMaker
from shapely import Point

from console import times
from console.geo.boundaries import Region, japan
from console.geo.distance import metres_between
from console.operations.drill.scene import AFTERSHOCK_HOUR, EPICENTRE, FICTION, hour
from console.safe_xml import Element

_JMA = "http://xml.kishou.go.jp/jmaxml1/"
R, H = ElementMaker(namespace=_JMA), ElementMaker(namespace=f"{_JMA}informationBasis1/")
B, V = (
    ElementMaker(namespace=f"{_JMA}body/seismology1/"),
    ElementMaker(namespace=f"{_JMA}elementBasis1/"),
)

_SCALE = ("4", "5-", "5+", "6-", "6+", "7")
_KILOMETRES = (110, 62, 40, 25, 14, 6)  # how far each step of the scale reaches, at magnitude 7


def telegrams() -> Iterator[bytes]:
    for origin, epicentre, magnitude in (
        (hour(0), EPICENTRE, 7.0),
        (hour(AFTERSHOCK_HOUR), Point(139.48, 35.26), 6.2),
    ):
        yield etree.tostring(_earthquake(origin, epicentre, magnitude), encoding="UTF-8")


def _earthquake(origin: datetime, epicentre: Point, magnitude: float) -> Element:
    issued = origin + timedelta(minutes=5)
    levels = {
        each: level
        for each in japan().municipalities
        if (level := _intensity(each, epicentre, magnitude))
    }
    strongest = max(levels.values(), key=_SCALE.index)
    hypocentre = B.Area(B.Name("訓練 相模湾"), V.Coordinate(f"+{epicentre.y}+{epicentre.x}-20000/"))
    return R.Report(
        R.Control(
            R.Title("震源・震度に関する情報"),
            R.DateTime(issued.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")),
            R.Status("訓練"),
            R.EditorialOffice("訓練"),
            R.PublishingOffice("訓練"),
        ),
        H.Head(
            H.Title("震源・震度情報"),
            H.ReportDateTime(times.to_iso(issued)),
            H.TargetDateTime(times.to_iso(issued)),
            H.EventID(f"drill-{origin:%H%M}"),
            H.InfoType("発表"),
            H.Serial("1"),
            H.InfoKind("地震情報"),
            H.Headline(H.Text(FICTION)),
        ),
        B.Body(
            B.Earthquake(
                B.OriginTime(times.to_iso(origin)),
                B.Hypocenter(hypocentre),
                V.Magnitude(str(magnitude), type="Mj", description=f"M{magnitude}"),
            ),
            B.Intensity(B.Observation(B.MaxInt(strongest), *_prefectures(levels))),
        ),
    )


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
