from pathlib import Path
from typing import Annotated

import typer

from console import i18n
from console.cli.common import AtOption, StoreOption, open_store, parse_time
from console.errors import HonbuError
from console.i18n import _

LanguageOption = Annotated[str | None, typer.Option(metavar="ja|en")]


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
) -> None:
    """Draw the map, or the whole window, into an image. Needs no display."""
    from console.ui.preflight import require_qt

    use_language(language)
    when, extent = parse_time(at), parse_bounds(bounds)
    require_qt(display=False)
    from console.ui.snapshot import save_snapshot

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


def use_language(language: str | None) -> None:
    if language and language not in i18n.LANGUAGES:
        raise typer.BadParameter("ja or en", param_hint="--language")
    i18n.set_language(language or i18n.language())


def parse_bounds(text: str | None) -> tuple[float, float, float, float] | None:
    if not text:
        return None
    try:
        west, south, east, north = map(float, text.split(","))
        if -180 <= west < east <= 180 and -85 <= south < north <= 85:
            return west, south, east, north
    except ValueError:
        pass
    raise HonbuError(_("--bounds: “{text}” is not west,south,east,north").format(text=text))
