"""honbu simulate"""

from pathlib import Path
from typing import Annotated

import typer

from console.cli.common import print_json, say
from console.errors import HonbuError
from console.i18n import _


def run(
    cases: Annotated[
        list[int] | None,
        typer.Option("--case", min=1, max=4, help="A case to run; may be repeated. Default: all."),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Incidents for each setting.")] = 10,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")] = 0,
    workers: Annotated[
        int | None, typer.Option(min=1, max=61, help="Processes. Default: one for each core.")
    ] = None,
    plot: Annotated[
        Path, typer.Option(metavar="OUT.svg", dir_okay=False, help="Where the plot goes.")
    ] = Path("simulation.svg"),
    as_json: Annotated[bool, typer.Option("--json", help="Print every run as JSON.")] = False,
) -> None:
    """Compare five ways of dispatching ambulances in simulated mass-casualty incidents."""
    from console.dispatch.simulation import tables
    from console.dispatch.simulation.experiment import run_experiment
    from console.dispatch.simulation.plot import as_svg
    from console.dispatch.simulation.settings import CASES

    # Found out now, not after a run of many minutes.
    if plot.suffix.lower() != ".svg":
        raise HonbuError(_("--plot: {file} must end in .svg").format(file=plot))
    if not plot.parent.is_dir():
        raise HonbuError(_("--plot: there is no folder {folder}").format(folder=plot.parent))

    results = run_experiment(sorted(set(cases or CASES)), runs, seed, workers, _show_progress)
    if as_json:
        print_json(tables.as_json(results))
    else:
        print(tables.as_markdown(results, seed))
    try:
        plot.write_text(as_svg(results, seed), encoding="utf-8")
    except OSError as error:
        raise HonbuError(f"{plot}: {error.strerror}") from error
    say(_("The plot is in {file}").format(file=plot))


def _show_progress(done: int, total: int) -> None:
    if done == 0 or done * 20 // total > (done - 1) * 20 // total:  # every 5%
        say(_("Simulated {done} of {total} incidents").format(done=done, total=total))
