from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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
from console.settings import Settings

if TYPE_CHECKING:
    from console.exports.formats import Write
    from console.exports.handout import Handout
    from console.operations.alerts.alert import Alert
    from console.store import Store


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
    free_text: Annotated[
        bool, typer.Option("--free-text", help="Include notes and titles, which may name people.")
    ] = False,
    annexes: Annotated[
        bool, typer.Option(help="Follow a PDF's one-page brief with details.")
    ] = True,
    large_map: Annotated[
        str, typer.Option(metavar="A3|A2|A1|A0", help="Make the PDF a map of this size.")
    ] = "",
    record_brief: Annotated[
        bool, typer.Option("--record-brief", help="Count later changes from these totals.")
    ] = False,
    printer: Annotated[
        str, typer.Option(metavar="NAME|default", help="Print the PDF's pages too.")
    ] = "",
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
    """Save the picture for people without the console. It leaves out personal data."""
    from console.exports.formats import PDF, export, format_of
    from console.exports.handout import LARGE_MAPS, HandoutRequest

    use_language(language)
    is_pdf, size = format_of(out) is PDF, large_map.upper()
    if size not in ("", *LARGE_MAPS):
        raise typer.BadParameter(f"give one of {', '.join(LARGE_MAPS)}", param_hint="--large-map")
    if (size or printer) and not is_pdf:
        raise typer.BadParameter("--large-map and --printer need a .pdf", param_hint="OUT")
    kinds = [kind.strip() for option in layers or () for kind in option.split(",")]
    choice = HandoutRequest(
        parse_time(at), kinds or None, parse_bounds(bounds), title, free_text, annexes, size
    )
    sender = {"organisation": organisation, "email": email, "disaster": disaster}
    if given := {name: text for name, text in sender.items() if text is not None}:
        from console.exports.sip4d import Sip4dSender

        replace(Sip4dSender.load(), **given).keep()
    write = _pdf_writer(printer, size) if is_pdf else None
    with open_store(store) as opened:
        if is_pdf and not size:
            choice = replace(choice, alerts=_open_alerts(opened, choice.at))
        handout = export(opened, out, choice, write=write)
        if record_brief and handout.totals and handout.full_totals:
            from console.operations.totals import briefs

            operator = Settings.load().operator or "honbu export"
            briefs.record_brief(opened, handout.totals, handout.full_totals, operator)
    for caution in (*handout.cautions, *handout.omissions):
        say(f"honbu: {caution}")
    if handout.failures:
        raise typer.Exit(2)


def _pdf_writer(printer_name: str, size: str) -> "Write":
    from console.ui.kit.preflight import require_qt

    require_qt(display=False)
    from console.ui.kit.startup import start_offscreen
    from console.ui.printing.printer import printer_named
    from console.ui.printing.situation import write_situation

    start_offscreen()
    printer = printer_named(printer_name, size) if printer_name else None

    def write(handout: "Handout", path: Path) -> None:
        write_situation(handout, path)
        if printer:
            write_situation(handout, printer)

    return write


def _open_alerts(store: "Store", at: datetime | None) -> "list[Alert]":
    from console.layers.picture import PictureLoader
    from console.operations.alerts.listing import open_alerts

    return open_alerts(PictureLoader(store).load(at), Settings.load().slowdown)
