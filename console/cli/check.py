from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import StoreOption, open_store, say, store_location
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from console.operations.maintenance.checkup import Finding


def run(
    sources: Annotated[
        bool, typer.Option("--sources", help="Also contact each server, feed and tile server.")
    ] = False,
    store: StoreOption = None,
) -> None:
    """Check the store and the installation, changing neither. Any fault exits 2."""
    from console.operations.maintenance.checkup import check_installation

    faults = []
    for findings in (_store(store, sources), check_installation(), _window()):
        for finding in findings:
            verdict = _("OK") if finding.is_sound else _("FAULT")
            line = ": ".join(filter(None, [finding.part, finding.detail.replace("\n", "\n\t")]))
            print(verdict, line, sep="\t", flush=True)
            if not finding.is_sound:
                faults.append(line)
    for fault in faults:
        say(f"honbu: {fault}")
    if faults:
        raise typer.Exit(2)


def _store(given: str | None, with_sources: bool) -> Iterator["Finding"]:
    from console.operations.maintenance.checkup import Finding, check_store
    from console.progress import ignore_progress

    location = store_location(given)
    if given is None and isinstance(location, Path) and not location.exists():
        yield Finding(_("Store"), _("{path} has not been made yet").format(path=location))
        return
    try:
        with open_store(given, read_only=True) as opened:
            yield from check_store(opened, ignore_progress)
            if with_sources:
                from console.operations.maintenance.sources import check_sources

                yield from check_sources(opened)
    except HonbuError as error:
        yield Finding(_("Store"), str(error), is_sound=False)


def _window() -> Iterator["Finding"]:
    """Check that Qt loads.

    A server needs no Qt, so its absence is mentioned and is no fault.
    """
    from console.operations.maintenance.checkup import Finding
    from console.ui.kit.preflight import require_qt

    try:
        require_qt(display=False)
    except HonbuError as error:
        say(_("The commands work here, but the window does not: {cause}").format(cause=error))
    else:
        yield Finding(_("The window's libraries"))
