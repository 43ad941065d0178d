from functools import partial
from typing import Annotated

import typer

from console import times
from console.cli.common import (
    OrganisationOption,
    PersonalOption,
    ReceiveOnlyOption,
    StoreOption,
    TokenOption,
    open_store,
    print_json,
    pull_sources,
    say,
)
from console.i18n import _

app = typer.Typer(
    help="The MISP servers that a store keeps in sync with, while the window or a server runs.",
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
    token: TokenOption = "",
    personal: PersonalOption = False,
    organisation: OrganisationOption = "",
    receive_only: ReceiveOnlyOption = False,
    store: StoreOption = None,
) -> None:
    """Add a link."""
    from console.store.links import Link
    from console.sync.linking import add_link

    link = Link(name, url, crs, north_first, not receive_only, personal, organisation)
    with open_store(store, create=True) as opened:
        add_link(opened, link, token)


@app.command("change")
def change(
    name: str,
    url: Annotated[str, typer.Option(help="Default: as it is.")] = "",
    token: TokenOption = "",
    personal: PersonalOption = False,
    organisation: OrganisationOption = "",
    receive_only: ReceiveOnlyOption = False,
    store: StoreOption = None,
) -> None:
    """Give a link the terms named here, in place of its own. It keeps its token unless given one."""
    from dataclasses import replace

    from console.sync.linking import change_link

    with open_store(store) as opened:
        link = replace(opened.links.get(name), personal=personal, organisation=organisation)
        change_link(opened, replace(link, url=url or link.url, sends=not receive_only), token)


@app.command("list")
def list_(store: StoreOption = None) -> None:
    """Print the links as JSON."""
    from console.store.links import Link
    from console.sync import outbox

    def described(link: Link) -> dict[str, object]:
        last_contact = opened.links.last_contact(link.name)
        return {
            "name": link.name,
            "url": link.url,
            "sends": link.sends,
            "personal": link.personal,
            "organisation": link.organisation,
            "lastContact": last_contact and times.to_iso(last_contact),
            "unsent": outbox.backlog(opened, link).unsent,
            "refused": list(opened.links.rejections(link.name).values()),
            "setAside": opened.links.refusals(link.name),
        }

    with open_store(store) as opened:
        print_json([described(link) for link in opened.links.all()])


@app.command("remove")
def remove(name: str, store: StoreOption = None) -> None:
    """Remove a link. What it fetched stays."""
    from console.sync.linking import remove_link

    with open_store(store) as opened:
        remove_link(opened, name)


@app.command("pull")
def pull(store: StoreOption = None) -> None:
    """Fetch once from every link, and send nothing."""
    from console.sync.once import SyncTerms, sync_once

    def pull_one(name: str) -> list[str]:
        outcome = sync_once(opened, name, SyncTerms(sends=False))
        say(_("{name}: {count:,} change(s)").format(name=name, count=outcome.received))
        return outcome.problems

    with open_store(store) as opened:
        pull_sources({link.name: partial(pull_one, link.name) for link in opened.links.all()})
