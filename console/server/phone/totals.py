"""The totals as the page for phones shows them."""

import threading
from collections.abc import Hashable
from dataclasses import replace

from console.geo.home_area import home_code
from console.i18n import language
from console.layers.public import screened
from console.misp.audience import Audience
from console.operations.totals import Totals, totals_at
from console.operations.totals.scope import own_scope
from console.server.public_layers import PublicLayerCache


class PublicTotals:
    """The live totals of what an audience may see, kept until the store or the minute changes."""

    def __init__(self, layer_cache: PublicLayerCache) -> None:
        self._layer_cache = layer_cache
        self._lock = threading.Lock()
        self._kept: dict[Hashable, tuple[Hashable, Totals]] = {}

    def of(self, audience: Audience) -> Totals:
        """Return an audience's totals. Raises if a layer that they rest on is unavailable."""
        cache, outsiders = self._layer_cache, replace(audience, personal=False)
        moment, key = cache.moment(), (language(), audience.organisation)
        stamp = tuple(cache.store.revisions().values()), f"{moment.time:%F %R}", home_code()
        with self._lock:
            if key not in self._kept or self._kept[key][0] != stamp:
                public = replace(moment, store=screened(cache.store, outsiders))
                totals = totals_at(
                    public,
                    own_scope(moment),
                    lambda kind: cache.subjects(kind, audience),
                    is_public=True,
                )
                self._kept[key] = stamp, totals
            return self._kept[key][1]
