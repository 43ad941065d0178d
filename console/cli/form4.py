from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import AtOption, StoreOption, open_store, parse_time, print_json, say
from console.errors import HonbuError
from console.i18n import _
from console.settings import Settings

if TYPE_CHECKING:
    from console.layers.layer import LoadContext
    from console.operations.totals.scope import Scope
    from console.store import Report


def run(
    out: Annotated[
        Path | None,
        typer.Argument(metavar="[OUT.{xlsx,pdf}]", help="Default: the figures, as JSON."),
    ] = None,
    area: Annotated[
        str | None,
        typer.Option(
            metavar="NAME|CODE", help="A prefecture or municipality. Default: as in the window."
        ),
    ] = None,
    at: AtOption = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="Leave out what was last reported before.")
    ] = None,
    disaster: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    issue: Annotated[
        bool, typer.Option("--issue", help="Record it as the next numbered issue.")
    ] = False,
    reporter: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who issues it. Default: as in the window.")
    ] = None,
    number: Annotated[
        int | None, typer.Option(metavar="N", help="Reprint this issue, as it was issued.")
    ] = None,
    only_part_1: Annotated[
        bool, typer.Option("--part-1", help="Only その1, which is sent first.")
    ] = False,
    store: StoreOption = None,
) -> None:
    """Total the damage on Form 4 (第4号様式): a draft, a new issue, or a reprint."""
    from console.layers.picture import PictureLoader
    from console.operations.command.form4 import issues
    from console.operations.totals.tally import tally
    from console.ui.printing import documents

    if number is not None and (issue or at or since):
        raise typer.BadParameter(
            "a reprint takes no --issue, --at or --since", param_hint="--number"
        )
    if out:
        documents.prepare(out, documents.FORM4_SUFFIXES)
    with open_store(store) as opened:
        moment = PictureLoader(opened).moment()
        scope = _scope(moment, area)
        scope = replace(
            scope,
            disaster=(disaster or scope.disaster).strip(),
            since=parse_time(since, "--since") or scope.since,
        )
        if number is not None:
            form = issues.find_issue(opened, scope, number)
        elif issue:
            totalled = tally(moment, scope, parse_time(at))
            written = issues.last_written(opened, scope)
            form = issues.issue(moment, totalled, written, reporter or Settings.load().operator)
            say(_("Issued as No. {number}.").format(number=form.values["number"]))
        else:
            form = issues.draft(moment, tally(moment, scope, parse_time(at)))
        if out:
            documents.save_form4(out, form, opened.is_drill, only_part_1)
        else:
            print_json(_as_json(form))


def _scope(moment: "LoadContext", area: str | None) -> "Scope":
    from console.layers.municipality import region_named
    from console.operations.totals.scope import scope_for, usual_scope

    if area is None:
        if scope := usual_scope(moment):
            return scope
        raise HonbuError(_("there is no damage report to tell the area from; give --area"))
    if region := region_named(area, moment.boundaries):
        return scope_for(moment, region)
    message = _("--area: “{text}” is not one prefecture or municipality")
    raise HonbuError(message.format(text=area))


def _as_json(form: "Report") -> dict[str, object]:
    from console import times
    from console.layers.kinds.form4 import ROWS
    from console.operations.command.form4.issues import plain

    values, parts = (
        form.values,
        [figure for figure in form.group("issue/figure") if figure.get("code")],
    )
    return {
        "area": values["municipality"],
        "disaster": values.get("disaster"),
        "number": values.get("number"),
        "asOf": form.observed and times.to_iso(form.observed),
        "municipalities": values["issue/municipalities"],
        "figures": {row: values.get(row) for row in ROWS},
        "unconfirmed": {
            part["row"]: part.get("value") and plain(part["value"])
            for part in form.group("issue/unconfirmed")
        },
        "byMunicipality": {
            row: {part["code"]: part["value"] for part in parts if part["row"] == row}
            for row in ROWS
            if row in values
        },
        "remarks": values.get("issue/remark", []),
    }
