"""What headquarters ordered, what came back, and the teams that it sent."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from shapely.geometry.base import BaseGeometry

from console.atlas.ground.residents import residents_of
from console.atlas.library import current_atlas
from console.drill.scene import DrillScene, fictional, hour
from console.geo.boundaries import japan
from console.misp.compose import compose
from console.misp.feature import Feature

_MEDICAL, _ROADS, _SUPPLIES, _FIRE = "訓練医療班", "訓練道路班", "訓練物資班", "訓練消防本部"
_DONE, _UNDER_WAY, _SEEN = "対応済み", "対応中", "未対応（確認済み）"

# Hour, sort, title, hours allowed, and each recipient's last response.
_INSTRUCTIONS: Sequence[tuple[float, str, str, int, dict[str, str | None]]] = (
    (0.3, "指示", "全病院の被害状況を確認せよ", 3, {_MEDICAL: _DONE}),
    (0.8, "指示", "緊急輸送道路を点検せよ", 5, {_ROADS: _DONE, _FIRE: _DONE}),
    (5.0, "連絡", "第2回本部会議を12時に開く", 1, {_MEDICAL: _SEEN, _ROADS: _SEEN, _FIRE: _SEEN}),
    (9.0, "要請", "避難所へ飲料水を届けられたい", 8, {_SUPPLIES: _UNDER_WAY}),
    (11.0, "指示", "余震後の橋りょうを再点検せよ", 4, {_ROADS: _UNDER_WAY, _FIRE: None}),
)
_JOURNAL = (
    (0.2, "当直", "本部長", "職員の一斉参集を開始"),
    (1.5, "本部長", "自衛隊", "災害派遣を要請"),
    (6.3, "本部", "各班", "第2回本部会議。孤立集落の把握を最優先とする"),
)


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield postures, orders, their responses, teams and journal entries."""
    yield from _postures(scene)
    yield from _evacuation_orders(scene)
    for number, (start, sort, title, allowed, answers) in enumerate(_INSTRUCTIONS):
        values = {"instructionType": sort, "dueAt": hour(start + allowed), "importance": "重要"}
        yield from _order("instruction", f"i{number}", title, start, values, answers)
    yield from _teams(scene)
    for number, (hours, sender, receiver, text) in enumerate(_JOURNAL):
        values = {"from": sender, "to": receiver, "content": f"訓練 {text}"}
        yield compose("journal", values | {"entryId": f"drill-{number}", "observedAt": hour(hours)})


def _order(
    kind: str,
    name: str,
    title: str,
    hours: float,
    values: dict[str, Any],
    answers: dict[str, Any],
) -> Iterator[Feature]:
    heading = {"orderId": f"drill-{name}", "title": f"訓練 {title}"}
    issued = {"issuedAt": hour(hours), "recipient": list(answers), "issuingBody": "訓練本部"}
    yield fictional(kind, heading | issued | values)
    for recipient, last in answers.items():
        body = {"responseId": f"drill-{name}/{recipient}", "respondingBody": recipient}
        steps = [_UNDER_WAY, _DONE] if last == _DONE else [last] if last else []
        for step, delay in zip(steps, (0.2, 2.2), strict=False):
            said = {"responseType": step, "observedAt": hour(hours + delay)}
            yield fictional("response", heading | body | said)


def _postures(scene: DrillScene) -> Iterator[Feature]:
    told = dict.fromkeys((_MEDICAL, _ROADS, _SUPPLIES), _SEEN)
    values = {"posture": "災害対策本部", "municipality": scene.area.code}
    yield from _order("alert-posture", "p", f"{scene.area.name[-1]}災害対策本部", 0.1, values, told)
    inside = (region for region in scene.municipalities if region.code != scene.area.code)
    for region in sorted(inside, key=lambda region: -scene.harm(region.centre))[:3]:
        values = {"posture": "災害対策本部", "municipality": region.code}
        title = f"{region.name}災害対策本部"
        yield from _order("alert-posture", f"p{region.code}", title, 0.4, values, {})


def _evacuation_orders(scene: DrillScene) -> Iterator[Feature]:
    stories: Sequence[tuple[str, dict[float, str]]] = (
        ("津波注意報" if scene.setting.coast else "ガス漏れ", {0.15: "避難指示", 3.2: "解除"}),
        ("延焼火災", {2: "避難指示", 4: "緊急安全確保"}),
        ("土砂災害のおそれ", {7: "高齢者等避難", 11: "避難指示"}),
        ("土砂災害のおそれ", {11.2: "高齢者等避難"}),
    )
    for number, town in enumerate(scene.shaken(len(stories), every=11)):
        cause, levels = stories[number]
        area = town.point.buffer(0.008, quad_segs=3)
        invented = scene.random.randrange(200, 1500, 10) * 2
        people = _residents(scene, area) or invented
        values = {
            "municipality": town.municipality.code,
            "areaName": town.name,
            "geometry": area,
            "cause": cause,
            "households": math.ceil(people / 2),
            "people": people,
        }
        title = town.municipality.name + town.name
        for hours, level in levels.items():
            edition = values | {"orderType": level}
            yield from _order(
                "evacuation-order", f"e{number}", title, hours, edition, {_FIRE: _SEEN}
            )


def _residents(scene: DrillScene, area: BaseGeometry) -> int:
    """Return how many the census has in an area of the user's own ground, or 0 with no census."""
    atlas = current_atlas() if scene.setting.is_own_ground else None
    residents = residents_of(atlas, japan()) if atlas else None
    return round(float(residents.shares(area) @ residents.people)) if residents else 0


def _teams(scene: DrillScene) -> Iterator[Feature]:
    tasks = ("倒壊家屋の捜索", "病院支援", "道路啓開", "避難所の巡回診療")
    for number, town in enumerate(scene.shaken(len(tasks), every=11)):
        values = {
            "teamId": f"drill-t{number}",
            "name": f"訓練第{number + 1}隊",
            "members": scene.random.randint(4, 12),
            "task": tasks[number],
            "place/geometry": town.point,
        }
        last = "活動中" if number else "待機中"
        for hours, activity in (((1, 2), "移動中"), ((3, 5), "活動中"), ((10, 11.5), last)):
            said = {"observedAt": scene.between(*hours), "activity": activity}
            yield fictional("team", values | said)
