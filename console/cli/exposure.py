from typing import TYPE_CHECKING

from console.cli.atlas_option import AtlasOption
from console.cli.common import (
    AtOption,
    StoreOption,
    open_store,
    parse_time,
    print_json,
)
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from console.operations.places.people import HeadCount


def run(at: AtOption = None, atlas: AtlasOption = None, store: StoreOption = None) -> None:
    """Count the residents inside warnings, orders and intensity classes, and those cut off."""
    from console.layers.picture import PictureLoader
    from console.operations.places.people import people_counter
    from console.operations.roads.routers import router_for

    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
        if (counter := people_counter(picture)) is None:
            raise HonbuError(
                _("the atlas holds no population; add the census's grid squares to it")
            )
        cut_off = counter.cut_off(router_for(picture, 1))
        print_json(
            {
                "area": counter.area and counter.area.code,
                "inside": [
                    _listed(count) for count in counter.in_bulletins() + counter.in_orders()
                ],
                "cutOff": cut_off
                and {
                    "people": cut_off.people,
                    "partial": cut_off.is_partial,
                    "inDoubt": cut_off.in_doubt,
                    "byMunicipality": {r.code: n for r, n in cut_off.by_municipality.items()},
                },
            }
        )


def _listed(count: "HeadCount") -> dict[str, object]:
    return {
        "kind": count.subject.kind,
        "id": count.subject.id,
        "name": count.subject.name,
        "level": count.state.key,
        "label": count.label,
        "people": count.people,
        "partial": count.is_partial,
        "rough": count.is_rough,
    }
