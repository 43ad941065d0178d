"""Adding, changing and removing a link together with its token."""

from dataclasses import asdict

from console import vault
from console.store import Store
from console.store.links import Link
from console.sync.syncer import token_name


def add_link(store: Store, wanted: Link, token: str = "") -> Link:
    """Add a link and keep its token.

    A link with no name gets its host's.
    """
    link = store.links.add(**asdict(wanted))
    vault.put(token_name(store, link.name), token.strip())
    return link


def change_link(store: Store, link: Link, token: str = "") -> None:
    """Change a link's terms.

    With no token, it keeps the one that it has.
    """
    store.links.change(link)
    if token.strip():
        vault.put(token_name(store, link.name), token.strip())


def remove_link(store: Store, name: str) -> None:
    """Remove a link and forget its token."""
    store.links.remove(name)
    vault.put(token_name(store, name), "")
