"""The read-only routes, by the first step of their path. "" is the root."""

from console.server.web import Route
from console.store import Store


def read_only_routes(store: Store) -> dict[str, Route]:
    return {}
