"""Calls to the headquarters, in every state."""

from collections.abc import Iterator
from typing import Any

from console.drill.scene import DrillScene
from console.geo.boundaries import japan
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.misp.feature import Feature
from console.operations.calls.consequences import consequences_of

_CALLS: tuple[dict[str, Any], ...] = (
    {"incident": "collapse", "trapped": "1", "words": "隣の家が倒れ、中から声がする"},
    {
        "incident": "people",
        "trapped": "2",
        "words": "エレベーターに閉じ込め",
        "owner": "訓練消防本部",
    },
    {"incident": "other", "words": "水道管から水が噴き出している"},
    {"incident": "other", "words": "電線が垂れ下がっている", "owner": "訓練土木班"},
    {"incident": "other", "words": "避難所の場所を知りたい", "ending": "done"},
)


def reports(scene: DrillScene) -> Iterator[Feature]:
    """Yield the calls, and the reports that follow from them."""
    towns = scene.shaken(len(_CALLS), 0.6, every=7)
    for number, (told, town) in enumerate(zip(_CALLS, towns, strict=False)):
        name, when = f"drill-call{number}", scene.between(10.5, 11.9)
        call = told | {
            "words": f"（訓練）{told['words']}",
            "caller": "訓練用の架空の人",
            "place/geometry": town.point,
            "place/address": town.municipality.name + town.name,
        }
        yield compose("call", call | {"callId": name, "observedAt": when, "takenAt": when})
        for (kind, made), values in consequences_of(name, call, japan()).items():
            subject, clock = built_in(kind).subject, built_in(kind).observed
            assert subject
            assert clock
            own = {
                subject.path: made,
                clock.path: when,
                "confirmed": False,
                "message/sender": "訓練本部",
            }
            yield compose(kind, values | own)
