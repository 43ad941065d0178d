from pathlib import Path
from typing import Annotated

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
from console.dispatch.plan import Method
from console.i18n import _
from console.settings import Settings


def run(
    problem: Annotated[
        Path | None, typer.Argument(metavar="[PROBLEM.json]", help="Default: plan from the store.")
    ] = None,
    method: Method = Method.BEST,
    seconds: Annotated[float, typer.Option(min=0, help="How long the search may take.")] = 10,
    seed: int = 0,
    margins: Annotated[
        bool, typer.Option(help="From the store: leave time for patients who worsen or come later.")
    ] = True,
    accept_risk: Annotated[
        bool,
        typer.Option(
            "--accept-risk", help="Use roads with doubtful damage where there is no other way."
        ),
    ] = False,
    at: AtOption = None,
    slowdown: SlowdownOption = None,
    store: StoreOption = None,
    atlas: AtlasOption = None,
) -> None:
    """Plan which ambulance takes which patient to which hospital."""
    from console.dispatch.files import plan_to_json, read_problem
    from console.dispatch.solver import solve

    if problem:
        print_json(plan_to_json(solve(read_problem(problem), method, seconds=seconds, seed=seed)))
        return

    from console.dispatch.curfew import solve_with_curfews
    from console.layers.picture import PictureLoader
    from console.operations.alerts.alert import Urgency
    from console.operations.alerts.listing import open_alerts
    from console.operations.medical.dispatching.decisions import cautions_on
    from console.operations.medical.dispatching.situation import DispatchSituation
    from console.operations.roads.routers import router_for

    slowdown = slowdown or Settings.load().slowdown
    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
        alerts = open_alerts(picture, slowdown)
    router = router_for(picture, slowdown)
    situation = DispatchSituation(picture, router, margins=margins, accept_risk=accept_risk)
    found = solve_with_curfews(
        situation.problem, situation.curfews, method, seconds=seconds, seed=seed
    )
    plan = plan_to_json(found)
    plan["unassigned"] += situation.unlocated
    plan["reasons"] |= dict.fromkeys(situation.unlocated, "unknown_station")
    notes = [a.message for a in alerts if a.type.urgency is Urgency.NOW] + situation.notes
    notes += [f"{tag}: {text}" for tag, text in cautions_on(situation, found).items()]
    for note in (
        notes if situation.patients else [*notes, _("No patient is waiting for transport.")]
    ):
        say(note)
    print_json(plan | {"minuteZero": times.to_iso(situation.time), "notes": notes})
