import contextlib
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Annotated

import typer

from console import times
from console.cli.common import StoreOption, open_store, print_json, pull_sources, say
from console.i18n import _

app = typer.Typer(
    help="The feeds of bulletins that fill a store. The window follows them by itself.",
    no_args_is_help=True,
)


@app.command("add")
def add(
    source: Annotated[
        str, typer.Argument(help="jma-quakes, jma-weather, usgs, a feed's address or a folder.")
    ],
    name: Annotated[str, typer.Option(help="Default: the preset or the address.")] = "",
    catch_up: Annotated[
        str, typer.Option(metavar="URL", help="A longer feed, read after an outage.")
    ] = "",
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="HOST[:PORT]", help="Another host that its entries may lie on."),
    ] = None,
    quiet_hours: Annotated[
        float | None,
        typer.Option(min=0, max=10_000, help="Warn after this long without news. 0 never warns."),
    ] = None,
    all_japan: Annotated[
        bool,
        typer.Option("--all-japan", help="Keep the weather of every prefecture, not only home's."),
    ] = False,
    store: StoreOption = None,
) -> None:
    """Add a feed, and switch it on."""
    from console.feeds.presets import feed_for
    from console.feeds.weather_filter import take_all_japan

    usual = feed_for(source)
    feed = replace(
        usual,
        name=name or usual.name,
        catch_up_url=catch_up or usual.catch_up_url,
        other_hosts=tuple(allow_host or ()),
        quiet_after=usual.quiet_after if quiet_hours is None else timedelta(hours=quiet_hours),
    )
    with open_store(store, create=True) as opened:
        opened.feeds.add(feed)
        if all_japan:
            take_all_japan(opened, True)


@app.command("list")
def list_(store: StoreOption = None) -> None:
    """Print the feeds as JSON."""
    with open_store(store) as opened:
        print_json(
            [
                {
                    "name": feed.name,
                    "url": feed.url,
                    "on": feed.is_on,
                    "lastContact": feed.last_contact and times.to_iso(feed.last_contact),
                    "lastNews": feed.last_news and times.to_iso(feed.last_news),
                    "waiting": len(opened.feeds.waiting(feed.name)),
                    "setAside": [
                        {"place": place, "at": times.to_iso(at), "cause": cause}
                        for place, at, cause in opened.feeds.refusals(feed.name)
                    ],
                }
                for feed in opened.feeds.all()
            ]
        )


@app.command("remove")
def remove(name: str, store: StoreOption = None) -> None:
    """Remove a feed. What it fetched stays."""
    with open_store(store) as opened:
        opened.feeds.remove(name)


@app.command("pull")
def pull(store: StoreOption = None) -> None:
    """Fetch once from every feed that is switched on."""
    from console.feeds.follow import health_after_pull
    from console.feeds.pull import FeedPuller
    from console.store.feeds import Feed

    def pull_one(feed: Feed) -> tuple[str, ...]:
        with contextlib.closing(FeedPuller(opened, feed)) as puller:
            count = puller.pull_all()
            say(_("{name}: {count:,} new bulletin(s)").format(name=feed.name, count=count))
            return health_after_pull(opened, feed.name, puller).problems

    with open_store(store) as opened:
        pull_sources(
            {feed.name: partial(pull_one, feed) for feed in opened.feeds.all() if feed.is_on}
        )
