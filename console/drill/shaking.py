"""The drill's telegrams, written as the Meteorological Agency would write an exercise's."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from lxml import etree
from lxml.builder import ElementMaker
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console import times
from console.drill.scene import AFTERSHOCK_HOUR, FICTION, DrillScene, hour
from console.drill.setting import DrillSetting
from console.geo.boundaries import Region, japan
from console.geo.distance import metres_between
from console.safe_xml import Element

_JMA = "http://xml.kishou.go.jp/jmaxml1/"
R, H = ElementMaker(namespace=_JMA), ElementMaker(namespace=f"{_JMA}informationBasis1/")
B = ElementMaker(namespace=f"{_JMA}body/seismology1/")
V = ElementMaker(namespace=f"{_JMA}elementBasis1/")

_SCALE = ("4", "5-", "5+", "6-", "6+", "7")
_KILOMETRES = (110, 62, 40, 25, 14, 6)  # how far each step of the scale reaches, at magnitude 7


def telegrams(scene: DrillScene) -> Iterator[bytes]:
    """Yield the JMA XML for the earthquake, a tsunami advisory and an aftershock.

    The sample drill's advisory ends. On home ground it stays, as staff chose the sea to practise it.
    """
    setting = scene.setting
    advisories = [(0.05, "津波注意報", "62")]
    if not setting.is_own_ground:
        advisories.append((3, "津波注意報解除", "60"))
    for telegram in (
        _earthquake(hour(0), setting, scene.epicentre, setting.magnitude),
        *(_tsunami(setting.coast, *advisory) for advisory in advisories if setting.coast),
        _earthquake(
            hour(AFTERSHOCK_HOUR),
            setting,
            setting.aftershock,
            round(setting.magnitude - 0.8, 1),
        ),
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


def _earthquake(
    origin: datetime, setting: DrillSetting, epicentre: Point, magnitude: float
) -> Element:
    levels = {
        region: level
        for region in japan().municipalities
        if (level := _intensity(region.centre, epicentre, magnitude))
    }
    if setting.is_own_ground:  # its magnitude was chosen by the nearest shore, not by a centre
        levels = {r: _intensity(r.outline, epicentre, magnitude) or levels[r] for r in levels}
    strongest = max(levels.values(), key=_SCALE.index, default=_SCALE[0])
    position = V.Coordinate(f"+{epicentre.y}+{epicentre.x}-20000/")
    return _telegram(
        "震源・震度に関する情報",
        origin,
        origin + timedelta(minutes=5),
        B.Earthquake(
            B.OriginTime(times.to_iso(origin)),
            B.Hypocenter(B.Area(B.Name(setting.place), position)),
            V.Magnitude(str(magnitude), type="Mj", description=f"M{magnitude}"),
        ),
        B.Intensity(B.Observation(B.MaxInt(strongest), *_prefectures(levels))),
    )


def _tsunami(coast: tuple[str, str], hours: float, kind: str, code: str) -> Element:
    item = B.Item(
        B.Area(B.Name(coast[0]), B.Code(coast[1])),
        B.Category(B.Kind(B.Name(kind), B.Code(code))),
    )
    return _telegram("津波警報・注意報・予報a", hour(0), hour(hours), B.Tsunami(B.Forecast(item)))


def _intensity(ground: BaseGeometry, epicentre: Point, magnitude: float) -> str | None:
    kilometres = metres_between(ground, epicentre) / 1000 * 2 ** (7 - magnitude)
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
