"""Downloads, within limits of size and time, and only from the hosts that the user chose."""

import re
import time
from datetime import datetime
from http import HTTPStatus
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urljoin, urlsplit

from console.errors import HonbuError
from console.fetching import (
    TooLargeError,
    failure_text,
    new_session,
    read_body,
    retry_after_seconds,
    server_clock,
    status_text,
)
from console.i18n import _
from console.importers.formats.documents import MAX_BULLETIN_BYTES
from console.store.feeds import Feed, Validators

if TYPE_CHECKING:
    import requests

TIMEOUT_SECONDS = 15.0

_WAITS_IN_A_REPLY = 4  # a reply that trickles in may take this many time-outs in all
_MOST_REDIRECTS = 5
_FIRST_TAG = re.compile(rb"<(\w+)")
_LONGEST_PAUSE_SECONDS = 3600


class DownloadFailedError(HonbuError):
    """A download that failed, and may work next time."""


class NotFoundError(DownloadFailedError):
    """A download of which the server itself says that there is nothing there."""


class DownloadRefusedError(HonbuError):
    """A download that Honbu will not make, now or later."""


class Download(NamedTuple):
    """The reply to a conditional request."""

    url: str  # after any redirects
    content: bytes | None  # None if it has not changed
    validators: Validators
    clock: datetime | None = None  # the server's, as it answered


class FeedDownloader:
    """A downloader that is confined to one feed's hosts."""

    def __init__(self, feed: Feed, timeout: float = TIMEOUT_SECONDS) -> None:
        self._timeout = timeout
        named = (feed.url, feed.catch_up_url, *(f"http://{host}" for host in feed.other_hosts))
        self._sites = set(filter(None, map(_site, named)))
        self._session = new_session()
        self._paused_until = 0.0

    def close(self) -> None:
        """Close the session's connections."""
        self._session.close()

    def get(self, url: str, known: Validators | None = None) -> Download:
        """Download an address, unless the validators show that it has not changed."""
        import urllib3

        if time.monotonic() < self._paused_until:
            raise DownloadFailedError(_("the server has asked us to wait"))
        try:
            return self._follow(url, known or Validators())
        except TooLargeError as error:
            raise DownloadRefusedError(str(error)) from error
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            raise DownloadFailedError(failure_text(error, self._timeout)) from error

    def get_bulletin(self, url: str) -> bytes:
        """Download one of the feed's entries. A web page in its place counts as a failure."""
        content = self.get(url).content or b""
        refuse_web_page(content)
        return content

    def _follow(self, url: str, known: Validators) -> Download:
        self._require_allowed(url, DownloadRefusedError)
        deadline = time.monotonic() + self._timeout * _WAITS_IN_A_REPLY
        for _hop in range(_MOST_REDIRECTS + 1):
            with self._request(url, known) as reply:
                if reply.is_redirect:
                    url = urljoin(url, reply.headers["Location"])
                    # Not for good: a proxy sends us to its login page this way.
                    self._require_allowed(url, DownloadFailedError)
                    continue
                clock = server_clock(reply)
                if reply.status_code == HTTPStatus.NOT_MODIFIED and any(known):
                    return Download(url, None, known, clock)
                self._check_status(reply)
                etag, modified = (
                    reply.headers.get(header, "") for header in ("ETag", "Last-Modified")
                )
                content = read_body(reply, MAX_BULLETIN_BYTES, deadline)
                return Download(url, content, Validators(etag, modified), clock)
        raise DownloadFailedError(_("the server redirects without end"))

    def _require_allowed(self, url: str, failure: type[HonbuError]) -> None:
        # A feed's author must not be able to point us at whatever else this computer can reach.
        if (site := _site(url)) is None or site not in self._sites:
            message = _("{url} is not on the feed's own host, nor on one that you have allowed")
            raise failure(message.format(url=url[:200]))

    def _request(self, url: str, known: Validators) -> "requests.Response":
        conditions = {"If-None-Match": known.etag, "If-Modified-Since": known.modified}
        return self._session.get(
            url,
            headers={name: value for name, value in conditions.items() if value},
            timeout=self._timeout,
            stream=True,
            allow_redirects=False,
        )

    def _check_status(self, reply: "requests.Response") -> None:
        if reply.status_code == HTTPStatus.OK:
            return
        self._paused_until = time.monotonic() + retry_after_seconds(reply, _LONGEST_PAUSE_SECONDS)
        is_gone = reply.status_code in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)
        failure = NotFoundError if is_gone else DownloadFailedError
        raise failure(status_text(reply))


def refuse_web_page(content: bytes) -> None:
    """Raise if what came in place of a list or a bulletin is a web page."""
    if (root := _FIRST_TAG.search(content)) and root[1].lower() in (b"html", b"head", b"body"):
        raise DownloadFailedError(
            _("a web page came in its place; a filter's or a login page may be in the way")
        )


def _site(url: str) -> tuple[str, int | None] | None:
    """Return a web address's host and any unusual port, or None for another kind of address."""
    try:
        parts = urlsplit(url)
        usual_port = {"http": 80, "https": 443}[parts.scheme]
        port = None if parts.port == usual_port else parts.port
    except (KeyError, ValueError):
        return None
    # Parsers disagree on which host an address with a backslash names.
    return (parts.hostname, port) if parts.hostname and "\\" not in parts.netloc else None
