from pathlib import Path
from typing import Annotated

import typer

from console import times
from console.cli.common import open_store, parse_time, print_json, say
from console.i18n import _
from console.settings import DISASTER, Settings, profile_store

app = typer.Typer(help="Begin a new disaster, and go back to past ones.", no_args_is_help=True)

_StoreOption = Annotated[
    str | None,
    typer.Option("--store", metavar="STORE", help="Default: the disaster profile's store."),
]


@app.command()
def begin(
    name: Annotated[str, typer.Argument(help="Such as 令和6年能登半島地震.")],
    began: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="What was recorded since then stays. Default: now."),
    ] = None,
    keep_closures: Annotated[
        bool,
        typer.Option("--keep-closures", help="Take along the road closures still in force."),
    ] = False,
    store: _StoreOption = None,
) -> None:
    """Archive the last disaster, and begin a new one with the registers and no state."""
    from console.operations.profiles.disasters import begin_disaster
    from console.store.disaster import Disaster

    disaster = Disaster(name, parse_time(began, "--began") or times.now())
    with open_store(store or str(profile_store(DISASTER)), create=store is None) as opened:
        operator = Settings.load().operator
        _finish(begin_disaster(opened, disaster, operator, keep_closures=keep_closures), store)


@app.command()
def resume(
    archive: Annotated[Path, typer.Argument(help="A path from `honbu disaster list`.")],
    keep_reports: Annotated[
        bool,
        typer.Option("--keep-reports", help="Take along the present disaster's reports."),
    ] = False,
    store: _StoreOption = None,
) -> None:
    """Archive the present disaster, and make a past one the current one again."""
    from console.operations.profiles.disasters import resume_disaster

    with open_store(store or str(profile_store(DISASTER)), create=store is None) as opened:
        operator = Settings.load().operator
        ended = resume_disaster(opened, archive, keep_reports=keep_reports, operator=operator)
        _finish(ended, store)


@app.command("list")
def list_() -> None:
    """Print the archived disasters as JSON. Any command reads one, given its path as --store."""
    from console.operations.profiles.disasters import past_disasters

    print_json(
        [
            {
                "name": past.disaster and past.disaster.name,
                "began": past.disaster and times.to_iso(past.disaster.began),
                "archived": past.archived and times.to_iso(past.archived),
                "reports": None if past.problem else past.reports,
                "path": str(past.path),
                "problem": past.problem or None,
            }
            for past in past_disasters()
        ]
    )


def _finish(archive: Path | None, store: str | None) -> None:
    if archive:
        say(_("The last disaster is archived in {path}").format(path=archive))
    if store is None:
        settings = Settings.load()
        settings.profile = DISASTER
        settings.save()
