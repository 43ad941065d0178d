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
from console.errors import HonbuError
from console.i18n import _
from console.settings import Settings


def run(
    places: Annotated[
        list[str] | None,
        typer.Option(
            "--from",
            metavar="P",
            help="The id or name of a hospital or care home. May be repeated."
            " Default: all with patients to send.",
        ),
    ] = None,
    to: Annotated[
        list[str] | None,
        typer.Option(metavar="P", help="Use only this receiver, or this area's. May be repeated."),
    ] = None,
    vehicle: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Use only this vehicle. May be repeated.")
    ] = None,
    only: Annotated[
        str | None, typer.Option(help="severe, moderate, ventilator, oxygen or dialysis.")
    ] = None,
    accept_risk: Annotated[
        bool, typer.Option("--accept-risk", help="Use roads with unconfirmed damage.")
    ] = False,
    seconds: Annotated[float, typer.Option(min=0, help="The longest that it may search.")] = 10,
    at: AtOption = None,
    slowdown: SlowdownOption = None,
    atlas: AtlasOption = None,
    store: StoreOption = None,
) -> None:
    """Plan the evacuation of hospitals and care homes. Nothing is recorded."""
    from console.dispatch.evacuation.solver import plan_evacuation
    from console.layers.picture import PictureLoader
    from console.operations.medical.demand import RESOURCES
    from console.operations.medical.evacuation import request
    from console.operations.medical.evacuation.proposal import Proposal
    from console.operations.medical.evacuation.situation import EvacuationSituation
    from console.operations.roads.routers import router_for

    if only is not None and only not in RESOURCES:
        message = _("“{text}” is none of {known}")
        raise HonbuError(message.format(text=only, known=", ".join(RESOURCES)))
    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
    named = [request.find_place_to_evacuate(picture, text) for text in places or ()]
    receivers = frozenset(
        key for text in to or () for key in request.receivers_named(picture, text)
    )
    vehicles = frozenset(
        request.find_named(picture, ["ambulance"], text).id for text in vehicle or ()
    )
    wanted = request.EvacuationRequest(
        tuple(place.key for place in named or request.places_to_evacuate(picture)),
        receivers if to else None,
        vehicles or None,
        only,
        accept_risk,
    )
    router = router_for(picture, slowdown or Settings.load().slowdown)
    situation = EvacuationSituation(picture, router, wanted)
    proposal = Proposal.of(situation, plan_evacuation(situation.problem, seconds=seconds))
    for note in situation.notes():
        say(note)
    print_json(proposal.as_json())
