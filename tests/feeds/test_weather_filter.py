from contextlib import closing

import pytest

from console import times
from console.feeds import weather_filter
from console.feeds.pull import FeedPuller
from console.geo.home_area import find_area, set_home_area
from console.store.feeds import Feed
from tests.bulletins.samples import NEW_RAIN, weather

OURS = ["VPWW55_170000", "VPWW54_170000", "VPTW60_010000", "VXKO50_160000", "VXSE53_270000"]
OTHERS = ["VPWW55_160000", "VXWW50_011000", "VPWW53_170000"]


def test_only_the_home_prefectures_weather_is_fetched(store, site):
    entries = ""
    for minute, name in enumerate(OURS + OTHERS):
        site.pages[path := f"/20250301_0_{name}.xml"] = weather(NEW_RAIN, minute, "03")
        entries += f"<entry><id>{name}</id><link href='{path}'/></entry>"
    site.pages["/extra.xml"] = f"<feed xmlns='http://www.w3.org/2005/Atom'>{entries}</feed>"
    store.feeds.add(feed := Feed("weather", f"{site.url}/extra.xml"))
    set_home_area(find_area("七尾市"))
    with closing(FeedPuller(store, feed)) as puller:
        assert puller.pull_all() == len(OURS)
        assert {path[12:-4] for path, _status in site.log[1:]} == set(OURS)
        weather_filter.take_all_japan(store, True)
        assert puller.pull_all() == len(OTHERS)


@pytest.mark.parametrize("takes_all", [True, False])
def test_another_prefectures_earlier_warnings_are_caught_up_with(store, site, takes_all):
    page = "<feed xmlns='http://www.w3.org/2005/Atom'>{}</feed>"
    site.pages[path := "/20250301_0_VPWW55_160000.xml"] = weather(NEW_RAIN, 0, "43")
    site.pages["/short.xml"] = page.format("")
    site.pages["/long.xml"] = page.format(f"<entry><id>1</id><link href='{path}'/></entry>")
    store.feeds.add(feed := Feed("weather", f"{site.url}/short.xml", f"{site.url}/long.xml"))
    set_home_area(find_area("石川県"))
    with closing(FeedPuller(store, feed)) as puller:
        assert puller.pull_all() == 0
        store.feeds.note_contact(feed.name, times.now(), None)  # the first catching up is over
        if takes_all:
            weather_filter.take_all_japan(store, True)
        else:
            set_home_area(find_area("富山県"))
        assert puller.pull_all() == 1
