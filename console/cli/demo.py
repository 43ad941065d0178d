from typing import TYPE_CHECKING, Annotated

import typer

from console.cli._launch import open_window
from console.cli.common import say
from console.errors import HonbuError
from console.i18n import _
from console.settings import DRILL, profile_store

if TYPE_CHECKING:
    from console.drill.setting import DrillSetting


def run(
    store: Annotated[
        str | None, typer.Option(metavar="FILE", help="Default: the drill profile's store.")
    ] = None,
    no_window: Annotated[bool, typer.Option("--no-window", help="Only fill the store.")] = False,
    seed: Annotated[int, typer.Option(help="Another seed gives another drill.")] = 1,
    home: Annotated[
        bool, typer.Option("--home", help="A new drill on your own area, registers and roads.")
    ] = False,
    area: Annotated[
        str | None, typer.Option(metavar="NAME|CODE", help="As --home, in this area.")
    ] = None,
    epicentre: Annotated[
        str | None, typer.Option(metavar="LON,LAT", help="As --home, with this epicentre.")
    ] = None,
) -> None:
    """Open the drill: a fictional earthquake, in a store of its own."""
    from console.drill import begin_drill, load_drill
    from console.store import Store

    setting = _own_setting(area, epicentre) if home or area or epicentre else None
    with Store(store or profile_store(DRILL), drill=True) as opened:
        if setting:
            begin_drill(opened, setting, seed)
        else:
            load_drill(opened, seed)
    say(_("The drill is ready in {path}").format(path=opened.path))
    if not no_window:
        open_window(store, DRILL)


def _own_setting(name: str | None, epicentre: str | None) -> "DrillSetting":
    from console.drill.setting import find_epicentre, own_setting
    from console.geo.home_area import find_area, home_area

    area = find_area(name) if name else home_area()
    if area is None:
        raise HonbuError(_("there is no home area; give --area, or set one with honbu area"))
    return own_setting(area, find_epicentre(epicentre or ""))
