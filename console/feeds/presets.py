"""Public feeds, ready to be switched on."""

from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from console.i18n import N_
from console.store.feeds import Feed

_JMA = "https://www.data.jma.go.jp/developer/xml/feed"
_USGS = "https://earthquake.usgs.gov/earthquakes/feed/v1.0/summary"
_FOLDER_POLL_SECONDS = 5


class Preset(NamedTuple):
    """A public feed, and its title in the window."""

    title: str
    feed: Feed


PRESETS = {
    name: Preset(title, Feed(name, url, longer, quiet_after=timedelta(hours=quiet_hours)))
    for name, title, url, longer, quiet_hours in (
        (
            "jma-quakes",
            N_("JMA: earthquakes, tsunamis and volcanoes"),
            f"{_JMA}/eqvol.xml",
            f"{_JMA}/eqvol_l.xml",
            6,
        ),
        ("jma-weather", N_("JMA: weather warnings"), f"{_JMA}/extra.xml", f"{_JMA}/extra_l.xml", 6),
        (
            "usgs",
            N_("USGS: earthquakes of magnitude 4.5 or more"),
            f"{_USGS}/4.5_day.geojson",
            f"{_USGS}/4.5_week.geojson",
            24,
        ),
    )
}


def feed_for(source: str) -> Feed:
    """Return a feed for a preset's name, an address or a folder, with settings that suit it."""
    if source in PRESETS:
        return PRESETS[source].feed
    feed = Feed("", source)
    if feed.is_folder:
        return replace(feed, poll_seconds=_FOLDER_POLL_SECONDS, quiet_after=timedelta())
    return feed
