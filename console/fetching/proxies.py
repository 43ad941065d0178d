"""Chooses the proxies for an address: by the environment, a PAC file, or the system's settings."""

import os
import sys
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit
from urllib.request import getproxies_environment, url2pathname

import requests

from console.errors import HonbuError
from console.fetching import failure_text, needs_proxy, new_session, read_body
from console.i18n import _

DIRECT = ""

_PAC_TIMEOUT_SECONDS, _MOST_PAC_BYTES = 10, 2**20
_KEPT_SECONDS, _RETRY_SECONDS = 600, 30  # a laptop moves between the office and elsewhere


class Route(NamedTuple):
    """How to reach an address."""

    proxies: tuple[str, ...] = (DIRECT,)  # to be tried in turn
    problem: str = ""  # why the PAC file was not followed


class _PacCache:
    """The PAC file in use. Its interpreter serves one thread at a time."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._location, self._expires, self._problem = "", 0.0, ""
        self._script: Any = None

    def route(self, url: str) -> Route | None:
        """Return the route that the PAC file gives, or None if none is configured."""
        with self._lock:
            if time.monotonic() > self._expires or self._location != os.getenv("HONBU_PAC", ""):
                self._load()
            if self._script is None:
                return Route((), self._problem) if self._problem else None
            from pypac.parser import parse_pac_value

            try:
                answer = self._script.find_proxy_for_url(url, urlsplit(url).hostname)
                proxies = [DIRECT if name == "DIRECT" else name for name in parse_pac_value(answer)]
            except Exception as error:  # it is somebody else's program
                return Route((), _("the PAC file fails: {cause}").format(cause=error))
            return Route(tuple(proxies) or (DIRECT,))

    def _load(self) -> None:
        self._location, self._script, self._problem = os.getenv("HONBU_PAC", ""), None, ""
        self._expires = time.monotonic() + _KEPT_SECONDS
        if not (location := self._location or _configured_pac()):
            return
        try:
            from pypac.parser import PACFile

            self._script = PACFile(_read_pac(location))
        except Exception as error:  # as a browser does, carry on without it
            is_network = isinstance(error, requests.RequestException)
            cause = failure_text(error, _PAC_TIMEOUT_SECONDS) if is_network else error
            message = _("the PAC file {location} cannot be used: {cause}")
            self._problem = message.format(location=location, cause=cause)
            self._expires = time.monotonic() + _RETRY_SECONDS


_pac = _PacCache()


def route_for(url: str) -> Route:
    """Return the proxies to try for an address, in order."""
    if not needs_proxy(urlsplit(url).hostname or ""):
        return Route()
    is_explicit = getproxies_environment().keys() & {"http", "https", "all"}
    scripted = None if is_explicit else _pac.route(url)
    if scripted and scripted.proxies:
        return scripted
    fixed = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    return Route((fixed or DIRECT,), scripted.problem if scripted else "")


def _configured_pac() -> str:
    """Return the address of the PAC file in the system's settings, or ""."""
    if sys.platform not in ("win32", "darwin"):
        return ""
    from pypac import os_settings

    if sys.platform == "win32":
        return os_settings.autoconfig_url_from_registry() or ""
    return os_settings.autoconfig_url_from_preferences() or ""


def _read_pac(location: str) -> str:
    parts = urlsplit(location)
    if parts.scheme in ("http", "https"):
        # While it loads there is no script, so this request goes by the fixed settings.
        with (
            new_session() as session,
            session.get(location, timeout=_PAC_TIMEOUT_SECONDS, stream=True) as reply,
        ):
            if reply.status_code != requests.codes.ok:
                message = _("the server answered HTTP {status}")
                raise HonbuError(message.format(status=reply.status_code))
            content = read_body(reply, _MOST_PAC_BYTES, time.monotonic() + _PAC_TIMEOUT_SECONDS)
    else:
        content = Path(
            url2pathname(parts.path) if parts.scheme == "file" else location
        ).read_bytes()
    return content.decode("utf-8-sig", errors="replace")  # its comments are often in CP932
