"""`honbu summary`."""

from typing import Annotated

import typer

from console import times
from console.cli.common import AtOption, StoreOption, open_store, parse_time, print_json


def run(
    at: AtOption = None,
    area: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|CODE", help="A prefecture or municipality. Default: the home area."
        ),
    ] = None,
    store: StoreOption = None,
) -> None:
    """Print the totals that the window, Form 4 and every hand-out show."""
    from console.geo.home_area import find_area
    from console.layers.picture import PictureLoader
    from console.operations.totals import totals_at
    from console.operations.totals.scope import loader_of, own_scope, scope_for

    with open_store(store) as opened, opened.snapshot():
        moment = PictureLoader(opened).moment(parse_time(at))
        subjects_of = loader_of(moment)
        scope = scope_for(moment, find_area(area)) if area else own_scope(moment, subjects_of)
        totals = totals_at(moment, scope, subjects_of)
    figures = {
        total.key: {
            "value": total.value,
            "unconfirmed": total.unconfirmed,
            "unit": total.measure.unit.key,
            "change": total.change,
            "unknown": len(total.unknown) + len(total.unplaced),
            "old": total.old,
            "reports": [
                {"kind": count.subject.kind, "id": count.subject.id}
                for count in (*total.counted, *total.awaiting)
                if count.amount
            ],
        }
        for total in totals
    }
    print_json(
        {
            "area": scope and scope.area.code,
            "asOf": times.to_iso(totals.time),
            "lastBrief": totals.briefed_at and times.to_iso(totals.briefed_at),
            "elsewhere": totals.elsewhere,
            "figures": figures,
        }
    )
