from typing import TYPE_CHECKING, Annotated

import typer

from console import times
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
from console.settings import Settings

if TYPE_CHECKING:
    from console.operations.medical.ranking import TransferOption


def run(
    start: Annotated[
        str,
        typer.Option(
            "--from", metavar="P", help="LON,LAT, or the id of a hospital or aid station."
        ),
    ],
    at: AtOption = None,
    need: Annotated[
        list[str] | None,
        typer.Option(help="surgery, dialysis, ventilator or oxygen. May be repeated."),
    ] = None,
    severity: Annotated[str | None, typer.Option(help="severe or moderate.")] = None,
    patients: Annotated[int, typer.Option(min=1, help="How many go together.")] = 1,
    everywhere: Annotated[
        bool, typer.Option("--all", help="Rank a whole national list, not only the nearest.")
    ] = False,
    slowdown: SlowdownOption = None,
    store: StoreOption = None,
    atlas: AtlasOption = None,
) -> None:
    """Rank hospitals for a transfer: candidates, unconfirmed and excluded, with reasons."""
    from console.layers.picture import PictureLoader
    from console.operations.medical.demand import Demand
    from console.operations.medical.ranking import rank_receivers
    from console.operations.places.origins import find_origin
    from console.operations.roads.routers import router_for

    demand = Demand.parse(severity, [word for given in need or [] for word in given.split(",")])
    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
    router = router_for(picture, slowdown or Settings.load().slowdown)
    ranking = rank_receivers(
        picture, router, find_origin(picture, start), demand, patients, everywhere=everywhere
    )
    for note in ranking.notes:
        say(note)
    lists = ("candidates", "unconfirmed", "excluded")
    print_json({name: [_listed(option) for option in getattr(ranking, name)] for name in lists})


def _listed(option: "TransferOption") -> dict[str, object]:
    hospital, travel = option.receiver.place, option.travel
    return {
        "id": hospital.id,
        "name": hospital.name,
        "minutes": round(travel.minutes, 1) if travel and travel.reachable else None,
        "estimated": bool(travel and travel.estimated),
        "beds": option.beds,
        "observedAt": hospital.observed and times.to_iso(hospital.observed),
        "reasons": [reason.text for reason in option.reasons],
        "reasonCodes": [reason.code for reason in option.reasons],
    }
