"""Chooses the proxies for an address: by the environment, a PAC file, or the system's settings."""

import codecs
import os
import threading
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit
from urllib.request import getproxies_environment, url2pathname

import requests

from console.errors import HonbuError
from console.fetching import failure_text, needs_proxy, new_session, pac, read_body
from console.fetching.pac import DIRECT
from console.i18n import _

_PAC_TIMEOUT_SECONDS, _MOST_PAC_BYTES = 10, 2**20
_KEPT_SECONDS, _RETRY_SECONDS = 600, 30  # a laptop moves between the office and elsewhere


class ProxyChoice(NamedTuple):
    """How to reach an address."""

    proxies: tuple[str, ...] = (DIRECT,)  # to be tried in turn
    problem: str = ""  # why the PAC file was not followed


class _PacCache:
    """The PAC file in use."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._location, self._expires, self._problem = "", 0.0, ""
        self._script: str | None = None
        self._routes: dict[str, ProxyChoice] = {}

    def route(self, url: str) -> ProxyChoice | None:
        """Return the route that the PAC file gives, or None if none is configured."""
        with self._lock:
            if time.monotonic() > self._expires or self._location != os.getenv("HONBU_PAC", ""):
                self._load()
            if self._script is None:
                return ProxyChoice((), self._problem) if self._problem else None
            parts = urlsplit(url)  # as a browser does, it shows the script only the site
            if (site := f"{parts.scheme}://{parts.netloc}/") not in self._routes:
                try:
                    self._routes[site] = ProxyChoice(pac.proxies_for(self._script, site))
                except HonbuError as error:
                    message = _("the PAC file fails: {cause}")
                    self._routes[site] = ProxyChoice((), message.format(cause=error))
            return self._routes[site]

    def expire(self) -> None:
        """Have the file read again at its next use."""
        with self._lock:
            self._expires = float("-inf")

    def _load(self) -> None:
        self._location, self._script, self._problem = os.getenv("HONBU_PAC", ""), None, ""
        self._routes.clear()
        self._expires = time.monotonic() + _KEPT_SECONDS
        if not (location := self._location.strip('" ') or pac.configured_location()):
            return
        try:
            self._script = _read_pac(location)
        except (OSError, ValueError, HonbuError) as error:  # as a browser does, carry on without it
            cause = str(error)
            if isinstance(error, requests.RequestException):
                cause = failure_text(error, _PAC_TIMEOUT_SECONDS)
            elif isinstance(error, FileNotFoundError):
                cause = _("there is no such file")
            message = _("the PAC file {location} cannot be used: {cause}")
            self._problem = message.format(location=location, cause=cause)
            self._expires = time.monotonic() + _RETRY_SECONDS


_pac = _PacCache()


def route_for(url: str) -> ProxyChoice:
    """Return the proxies to try for an address, in order."""
    if not needs_proxy(urlsplit(url).hostname or ""):
        return ProxyChoice()
    is_explicit = getproxies_environment().keys() & {"http", "https", "all"}
    scripted = None if is_explicit else _pac.route(url)
    if scripted and scripted.proxies:
        return scripted
    fixed = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    return ProxyChoice((fixed or DIRECT,), scripted.problem if scripted else "")


def is_proxied(url: str) -> bool:
    """Return whether a request to an address may go through a proxy."""
    return route_for(url).proxies != (DIRECT,)


def inspection_hint(url: str) -> str:
    """Return a line that says that a proxy may have replaced a certificate, or "" with no proxy."""
    if not is_proxied(url):
        return ""
    return "\n" + _(
        "The office's proxy may have put its own certificate in the server's place. If so, ask the"
        " network's administrator to exempt this server from inspection."
    )


def reread_pac() -> None:
    """Make the next request read the PAC file afresh."""
    _pac.expire()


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
    encoding = "utf-16" if content.startswith(codecs.BOM_UTF16_LE) else "utf-8-sig"
    return content.decode(encoding, errors="replace")  # its comments are often in CP932
