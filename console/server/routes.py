"""The read-only routes, by the first step of their path. "" is the root."""

from console.server.atlas import serve_atlas
from console.server.phone import PhonePage
from console.server.public_layers import PublicLayerCache
from console.server.web import Route
from console.server.wfs import WfsService
from console.store import Store


def read_only_routes(store: Store, layer_cache: PublicLayerCache | None = None) -> dict[str, Route]:
    """Return the handler of each read-only route of a store."""
    layer_cache = layer_cache or PublicLayerCache(store)
    phone = PhonePage(layer_cache)
    return {"": phone.page, "map": phone.map, "wfs": WfsService(layer_cache), "atlas": serve_atlas}
