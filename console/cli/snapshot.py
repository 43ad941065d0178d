from pathlib import Path
from typing import Annotated

import typer

from console.cli.atlas_option import AtlasOption
from console.cli.common import (
    AtOption,
    LanguageOption,
    StoreOption,
    open_store,
    parse_bounds,
    parse_time,
    use_language,
)


def run(
    out: Annotated[Path, typer.Argument(metavar="OUT.png")],
    at: AtOption = None,
    window: Annotated[
        bool, typer.Option("--window", help="The whole window, not only the map.")
    ] = False,
    bounds: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="Default: where the reports are.")
    ] = None,
    width: Annotated[int, typer.Option(min=400, max=8000)] = 1600,
    height: Annotated[int, typer.Option(min=300, max=8000)] = 1000,
    language: LanguageOption = None,
    dark: Annotated[bool, typer.Option("--dark")] = False,
    store: StoreOption = None,
    atlas: AtlasOption = None,
) -> None:
    """Draw the map, or the whole window, into an image. Needs no display."""
    from console.ui.kit.preflight import require_qt

    use_language(language)
    when, extent = parse_time(at), parse_bounds(bounds)
    require_qt(display=False)
    from console.ui.shell.snapshot import save_snapshot

    with open_store(store) as opened:
        save_snapshot(
            opened,
            out,
            at=when,
            whole_window=window,
            size=(width, height),
            bounds=extent,
            dark=dark,
        )
