from dataclasses import replace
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
    say,
    use_language,
)


def run(
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="Ends in .pdf .html .xlsx .kmz .kml .gpkg .geojson .csv .xml .zip"
        ),
    ],
    at: AtOption = None,
    layers: Annotated[
        list[str] | None,
        typer.Option("--layer", metavar="KIND", help="Repeat it for several. Default: all."),
    ] = None,
    bounds: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="Leave out what lies outside.")
    ] = None,
    title: Annotated[str, typer.Option(metavar="TEXT")] = "",
    organisation: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who sends a SIP4D-ZIP. It is remembered.")
    ] = None,
    email: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Likewise, their e-mail.")
    ] = None,
    disaster: Annotated[
        str | None, typer.Option(metavar="NAME", help="Likewise, the disaster.")
    ] = None,
    language: LanguageOption = None,
    store: StoreOption = None,
    atlas: AtlasOption = None,
) -> None:
    """Save the picture for people without the console. It holds no personal data."""
    from console.exports.formats import PDF, Write, export, format_of
    from console.exports.handout import HandoutRequest

    use_language(language)
    kinds = [kind.strip() for option in layers or () for kind in option.split(",")]
    choice = HandoutRequest(parse_time(at), kinds or None, parse_bounds(bounds), title)
    sender = {"organisation": organisation, "email": email, "disaster": disaster}
    if given := {name: text for name, text in sender.items() if text is not None}:
        from console.exports.sip4d import Sip4dSender

        replace(Sip4dSender.load(), **given).keep()
    write: Write | None = None
    if format_of(out) is PDF:
        from console.ui.kit.preflight import require_qt

        require_qt(display=False)
        from console.ui.kit.startup import start_offscreen
        from console.ui.printing.situation import write_situation as write

        start_offscreen()
    with open_store(store) as opened:
        handout = export(opened, out, choice, write=write)
    for caution in (*handout.cautions, *handout.omissions):
        say(f"honbu: {caution}")
    if handout.failures:
        raise typer.Exit(2)
