from functools import partial
from typing import Annotated

import typer

from console import times
from console.cli.common import StoreOption, open_store, print_json, pull_each, say
from console.i18n import _

app = typer.Typer(
    help="The MISP servers that fill a store. The window follows them by itself.",
    no_args_is_help=True,
)


@app.command("add")
def add(
    url: Annotated[str, typer.Argument(help="http(s)://host:port/misp or misp://host:port")],
    name: Annotated[str, typer.Option(help="Default: the host and port.")] = "",
    crs: Annotated[
        str, typer.Option(metavar="EPSG:N", help="Overrides the server's reference system.")
    ] = "",
    north_first: Annotated[
        bool, typer.Option("--north-first", help="The server writes latitude first.")
    ] = False,
    store: StoreOption = None,
) -> None:
    """Add a link."""
    with open_store(store, create=True) as opened:
        opened.links.add(url, name, crs=crs, north_first=north_first)


@app.command("list")
def list_(store: StoreOption = None) -> None:
    """Print the links as JSON."""
    with open_store(store) as opened:
        print_json(
            [
                {
                    "name": link.name,
                    "url": link.url,
                    "lastContact": link.last_contact and times.to_iso(link.last_contact),
                    "setAside": opened.links.refusals(link.name),
                }
                for link in opened.links.all()
            ]
        )


@app.command("remove")
def remove(name: str, store: StoreOption = None) -> None:
    """Remove a link. What it fetched stays."""
    with open_store(store) as opened:
        opened.links.remove(name)


@app.command("pull")
def pull(store: StoreOption = None) -> None:
    """Fetch once from every link."""
    from console.store.links import Link
    from console.sync.pull import Puller

    def pull_one(link: Link) -> list[str]:
        puller = Puller(opened, link)
        say(_("{name}: {count:,} change(s)").format(name=link.name, count=puller.pull()))
        return puller.problems + opened.links.refusals(link.name)

    with open_store(store) as opened:
        pull_each({each.name: partial(pull_one, each) for each in opened.links.all()})
