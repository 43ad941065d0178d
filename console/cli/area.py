from typing import Annotated

import typer

from console.cli.common import print_json


def run(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME|CODE]", help="A prefecture or municipality, such as 七尾市."),
    ] = None,
    clear: Annotated[bool, typer.Option("--clear", help="Have no home area.")] = False,
) -> None:
    """Set or print the console's home area."""
    from console.geo.home_area import find_area, home_area, set_home_area

    if clear and name is not None:
        raise typer.BadParameter("give a name or --clear, not both")
    if clear or name is not None:
        set_home_area(None if name is None else find_area(name))
    area = home_area()
    print_json({"code": area and area.code, "name": area and area.name})
