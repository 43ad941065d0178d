"""One exchange, there and then: with a server, another console, or a store file on a stick."""

import contextlib
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path

from console.errors import HonbuError
from console.i18n import _
from console.misp.audience import Audience
from console.misp.client import Client
from console.misp.transport import Address
from console.store import Store
from console.store.links import Link, require_privacy
from console.store.location import locate
from console.sync import clocks, outbox
from console.sync.carried import open_carried
from console.sync.exchange import Watcher
from console.sync.peer import StorePeer
from console.sync.syncer import Syncer, client_for


@dataclass(frozen=True)
class SyncTerms:
    """The token for one exchange, and what it may carry."""

    token: str = ""
    personal: bool = False
    organisation: str = ""
    sends: bool = True
    passphrase: str = field(default="", repr=False)  # of a store file
    spares_backups: bool = False  # whether to refuse to write into a backup


@dataclass(frozen=True)
class SyncOutcome:
    """The result of one exchange."""

    received: int
    sent: int
    held_back: int
    problems: list[str]
    is_new_store: bool = False
    sends: bool = True
    not_taken: int = 0  # personal reports that the other store has, and ours lacks
    left_out: int = 0  # reports that were recorded before our disaster began

    @property
    def summary(self) -> str:
        """The result in a few lines, for staff."""
        lines = [_("A new store was made there.")] * self.is_new_store
        counts = _("{received:,} change(s) received, {sent:,} sent.")
        counts = counts if self.sends else _("{received:,} change(s) received. It only receives.")
        lines.append(counts.format(received=self.received, sent=self.sent))
        if self.not_taken:
            left = _(
                "{count:,} report(s) there were not received: they are personal data, such as calls"
                " and patients. Sync again with personal data to get them."
            )
            lines.append(left.format(count=self.not_taken))
        if self.left_out:
            left = _(
                "{count:,} report(s) there were not received: they were recorded before this"
                " disaster began. If they are new, a clock was wrong: enter them again."
            )
            lines.append(left.format(count=self.left_out))
        return "\n".join(filter(None, [*lines, outbox.held_back_text(self.held_back)]))


def sync_once(
    store: Store,
    target: str | Path,
    terms: SyncTerms = SyncTerms(),
    stop: threading.Event | None = None,
    watcher: Watcher | None = None,
) -> SyncOutcome:
    """Exchange everything once with `target`: a link's name, a server's address or a store."""
    target, is_new, problems, not_taken = str(target), False, [], 0
    with contextlib.ExitStack() as stack:
        peer: Client | StorePeer
        if link := _link_to(store, target, terms):
            peer = client_for(store, link, terms.token)
        else:
            other = stack.enter_context(_other_store(store, target, terms))
            # By its id, because a stick's path changes from one computer to the next.
            link = _on_terms(Link(f"store:{other.id}", f"store:{other.id}"), terms)
            audience = Audience(terms.personal, organisation=None)
            peer = StorePeer(other, f"store:{store.id}", audience, may_write=not other.is_read_only)
            is_new = other.is_new
            problems = clocks.meet_carried(store, other)
            if other.is_read_only and terms.sends:
                problems.append(_("If the stick has a lock switch, release it and sync again."))
            not_taken = outbox.not_taken(store, other, audience)
        store.links.remember(link)
        tally = Syncer(store, link, peer, stop, watcher).sync()
    held_back = outbox.held_back(store, link.audience) if link.sends else 0
    problems += tally.problems
    return SyncOutcome(
        tally.received,
        tally.sent,
        held_back,
        problems,
        is_new,
        link.sends,
        not_taken,
        len(tally.left_out),
    )


@contextlib.contextmanager
def temporary_replica(url: str, token: str = "") -> Iterator[Store]:
    """Yield a temporary store that holds all that a server will give.

    The server's reports thus get exactly the rules of local ones.
    """
    client = Client(url, token=token)
    server = client.capabilities()
    gap = clocks.gap_to(server.clock) if server.store_id and not server.is_drill else None
    with (
        tempfile.TemporaryDirectory() as folder,
        Store(Path(folder, "copy.honbu"), drill=server.is_drill) as copy,
    ):
        personal = server.audience.personal if server.store_id else client.address.is_private
        link = Link("server", url, sends=False, personal=personal)
        copy.links.remember(link)
        # A finding about a clock puts reports in doubt, but leaves none out.
        problems = Syncer(copy, link, client, warns_of_clocks=False).sync().problems
        if gap:
            problems.append(clocks.gap_text(gap, link.name))
        if problems:
            message = _("the server's picture is incomplete: {cause}")
            raise HonbuError(message.format(cause=problems[0]))
        yield copy


def _link_to(store: Store, target: str, terms: SyncTerms) -> Link | None:
    is_server = target.strip().lower().startswith(("http:", "https:", "misp:"))
    url = Address.parse(target).url if is_server else None
    for link in store.links.all():
        if link.name == target or link.url == url:
            if terms.personal > link.personal or terms.organisation not in ("", link.organisation):
                message = _("{name} is a link with other terms; change the link itself")
                raise HonbuError(message.format(name=link.name))
            return replace(link, sends=link.sends and terms.sends)
    if url is None:
        return None
    require_privacy(link := _on_terms(Link(url, url), terms))
    return link


def _on_terms(link: Link, terms: SyncTerms) -> Link:
    return replace(
        link, sends=terms.sends, personal=terms.personal, organisation=terms.organisation
    )


def _other_store(store: Store, target: str, terms: SyncTerms) -> AbstractContextManager[Store]:
    place = locate(target)
    if isinstance(place, Path):
        if not place.parent.is_dir():  # a stick that is not plugged in must not be made up
            raise HonbuError(_("there is no folder {path}").format(path=place.parent))
        if not place.exists() and not place.suffix:
            message = _("“{target}” is no link, server address or store file, such as stick.honbu")
            raise HonbuError(message.format(target=target))
        if place.exists() and isinstance(store.path, Path) and place.samefile(store.path):
            raise HonbuError(_("{path} is this very store").format(path=place))
        spared = store if terms.spares_backups else None
        return open_carried(
            place, terms.passphrase, create=terms.sends, drill=store.is_drill, own=spared
        )
    return Store(place, create=terms.sends, drill=store.is_drill)
