"""The read-only routes, by the first step of their path. "" is the root."""

from console.server.phone import Phone
from console.server.published import Published
from console.server.web import Route
from console.server.wfs import Wfs
from console.store import Store


def read_only_routes(store: Store) -> dict[str, Route]:
    """Return the handler of each read-only route of a store."""
    layer_cache = Published(store)
    phone = Phone(layer_cache)
    return {"": phone.page, "map": phone.map, "wfs": Wfs(layer_cache)}
