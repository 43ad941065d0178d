"""`honbu atlas`: build, inspect and adopt the file of streets and roads."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import TokenOption, parse_bounds, print_json, say
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from console.atlas.file import Atlas

app = typer.Typer(help="The offline streets and roads, for all profiles.", no_args_is_help=True)


@app.command("build")
def build(
    files: Annotated[
        list[Path],
        typer.Argument(help="OpenStreetMap extracts, road lines, boundaries, hazards, population."),
    ],
    area: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A prefecture or municipality. Default: the home area."),
    ] = None,
    bounds: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="A box, in place of an area.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, and keep the console's atlas.")
    ] = None,
    keep: Annotated[
        bool, typer.Option("--keep", help="Keep the console's parts that these files do not hold.")
    ] = False,
) -> None:
    """Build an atlas, and print what it holds."""
    from console.atlas.build import build_atlas
    from console.geo.home_area import find_area, home_area

    if area and bounds:
        raise typer.BadParameter("give --area or --bounds, not both", param_hint="--bounds")
    box = parse_bounds(bounds)
    region = None if box else find_area(area) if area else home_area()
    result = build_atlas(files, out, area=region, bounds=box, keep=keep)
    for warning in result.warnings:
        say(warning)
    print_json(_described(result.atlas) | {"warnings": result.warnings})


@app.command("download")
def download(
    url: Annotated[
        str | None, typer.Argument(help="Default: Geofabrik's extract of the home area's region.")
    ] = None,
) -> None:
    """Download an extract to build from, and print its path. Run it again to go on after a break."""
    from console.atlas.download import ExtractDownload, extract_address
    from console.geo.home_area import home_code

    if not (url or home_code()):
        raise HonbuError(_("there is no home area; give an address, or set one with honbu area"))
    print(ExtractDownload(url or extract_address(home_code())).run())


@app.command("info")
def info(
    file: Annotated[Path | None, typer.Argument(help="Default: the console's atlas.")] = None,
    atlas: Annotated[Path | None, typer.Option("--atlas", hidden=True)] = None,
) -> None:
    """Check an atlas, and print what it holds and how old that is."""
    from console.atlas.file import Atlas
    from console.atlas.library import current_atlas

    path = file or atlas
    if (opened := Atlas(path) if path else current_atlas()) is None:
        raise HonbuError(_("this console has no atlas yet; make one with honbu atlas build"))
    opened.verify()
    print_json(_described(opened))


@app.command("use")
def use(
    source: Annotated[
        str, typer.Argument(metavar="FILE|URL", help="A copied atlas, or a Honbu server.")
    ],
    token: TokenOption = "",
) -> None:
    """Check a colleague's atlas, and make it this console's."""
    from console.atlas.library import adopt
    from console.atlas.sharing import fetch_atlas

    is_server = source.startswith(("http://", "https://", "misp://"))
    print_json(_described(fetch_atlas(source, token) if is_server else adopt(Path(source))))


def _described(atlas: "Atlas") -> dict[str, object]:
    from console import times

    about = atlas.about
    return {
        "path": str(atlas.path),
        "edition": atlas.edition,
        "bytes": atlas.size,
        "ageDays": (times.now() - (about.dated or about.built)).days,
        **about.as_json(),
    }
