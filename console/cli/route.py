from typing import Annotated

import typer

from console.cli.atlas_option import AtlasOption
from console.cli.common import (
    AtOption,
    SlowdownOption,
    StoreOption,
    open_store,
    parse_time,
    print_json,
    say,
)
from console.i18n import _
from console.settings import Settings

_PLACE = "LON,LAT, or the id of a hospital or aid station."


def run(
    start: Annotated[str, typer.Option("--from", metavar="P", help=_PLACE)],
    end: Annotated[str, typer.Option("--to", metavar="P", help=_PLACE)],
    at: AtOption = None,
    slowdown: SlowdownOption = None,
    store: StoreOption = None,
    atlas: AtlasOption = None,
) -> None:
    """Print the quickest way for an ambulance, under the damage and regulation in force."""
    import shapely

    from console.layers.picture import PictureLoader
    from console.operations.places.origins import find_origin
    from console.operations.roads.route_notes import route_notes
    from console.operations.roads.routers import router_for

    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
    router = router_for(picture, slowdown or Settings.load().slowdown)
    travel = router.reach(find_origin(picture, start).point).travel(find_origin(picture, end).point)
    route = travel.route()
    if travel.unconnected:
        say(_("The road data does not connect these places"))
    for note in route_notes(picture, route) if route else ():
        say(note)
    if router.unmatched:
        say(
            _("{count} road report(s) match no road, and were not taken into account.").format(
                count=len(router.unmatched)
            )
        )
    print_json(
        {
            "reachable": travel.reachable,
            "estimated": travel.estimated,
            "minutes": round(travel.minutes, 1) if route else None,
            "meters": round(route.metres) if route else None,
            "geometry": shapely.geometry.mapping(route.geometry) if route else None,
            "warnings": [risk.name for risk in route.risks] if route else [],
            "unmatched": [report.id for report in router.unmatched],
        }
    )
