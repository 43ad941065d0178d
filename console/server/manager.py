"""The servers that one console runs: one for each store, so a drill can go on beside the real one."""

import contextlib
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from console.misp.protocol import HTTP_PORT, TCP_PORT
from console.server.background import BackgroundServices
from console.server.config import ServerConfig
from console.server.network import EVERYWHERE
from console.settings import PROFILES, Remembered
from console.store import Store

if TYPE_CHECKING:
    from console.server.room import RoomServer


@dataclass
class _Choices(Remembered):
    file_name = "serving.json"

    by_store: dict[str, Any] = field(default_factory=dict)
    running: list[str] = field(default_factory=list)  # so that a power cut does not end them


class ServerManager:
    """The running servers of one console, and the settings that they resume with.

    `start`, `stop` and `close` wait on the network, so do not call them on the UI thread.
    """

    def __init__(self) -> None:
        self.servers: dict[str, RoomServer] = {}  # by their store's location
        self._services: dict[str, BackgroundServices] = {}
        self._choices = _Choices.load()

    def server_of(self, store: Store) -> "RoomServer | None":
        """Return the running server of a store, if any."""
        return self.servers.get(str(store.path))

    def choice_for(self, store: Store, profile: str | None) -> ServerConfig:
        """Return the settings last used for a store, or else safe ones on the profile's ports."""
        with contextlib.suppress(KeyError, TypeError):
            return ServerConfig(**self._choices.by_store[str(store.path)])
        step = list(PROFILES).index(profile) if profile else 0
        return ServerConfig(EVERYWHERE, HTTP_PORT + step, TCP_PORT + step, tls=True, announce=True)

    def should_resume(self, store: Store) -> bool:
        """Return whether a store was being served when last open, and is not now."""
        return str(store.path) in self._choices.running and not self.server_of(store)

    def start(self, store: Store, config: ServerConfig) -> None:
        """Serve a store, and remember to resume it."""
        from console.server.room import RoomServer  # slow to load, and most consoles never serve

        if not self.server_of(store):
            self.servers = {**self.servers, str(store.path): RoomServer(store, config)}
            self._choices.by_store[str(store.path)] = asdict(config)
            self._remember(store, is_running=True)

    def stop(self, store: Store) -> None:
        """Stop serving a store, and do not resume it."""
        self._end(store)
        self._remember(store, is_running=False)

    def note_shown(self, store: Store) -> None:
        """Note which store the window shows, and run background services for the others."""
        if (served := self.server_of(store)) and served.store is not store:
            self._end(store)  # it was restored; the server resumes on the new one
        if services := self._services.pop(str(store.path), None):
            services.close()
        for key in self.servers.keys() - self._services.keys() - {str(store.path)}:
            self._services[key] = BackgroundServices(self.servers[key].store)

    def close(self) -> None:
        """Close every server and its store.

        They resume when the console next opens those stores.
        """
        while self._services:
            self._services.popitem()[1].close()
        for server in self.servers.values():
            self._end(server.store)
            server.store.close()

    def _end(self, store: Store) -> None:
        if server := self.server_of(store):
            self.servers = {
                key: other for key, other in self.servers.items() if other is not server
            }
            server.close()

    def _remember(self, store: Store, *, is_running: bool) -> None:
        others = [path for path in self._choices.running if path != str(store.path)]
        self._choices.running = others + [str(store.path)] * is_running
        self._choices.save()
