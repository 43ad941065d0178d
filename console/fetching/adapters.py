"""Transport adapters for `requests`: which proxy is used, and which certificates are trusted."""

import re
import ssl
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import requests
import truststore
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool

from console.fetching import PacFailure, ProxyFailure, RouteError
from console.fetching.pac import DIRECT
from console.fetching.proxies import route_for

_TUNNEL_REFUSED = re.compile(r"Tunnel connection failed: (\d{3})")
_OTHER_FINGERPRINT = re.compile(r'Fingerprints did not match.*got "([0-9a-f]{64})"')


class _ProxyAdapter(requests.adapters.HTTPAdapter):
    """Tries each proxy of an address's route in turn."""

    def send(
        self, request: requests.PreparedRequest, *given: Any, **options: Any
    ) -> requests.Response:
        route = route_for(request.url or "")
        *others, last = route.proxies
        failures: list[OSError] = [PacFailure(route.problem)] if route.problem else []
        for proxy in others:
            try:
                return self._send_by(proxy, request, given, options)
            except (ProxyFailure, requests.ConnectTimeout) as error:
                failures.append(error)
                if hasattr(request.body, "seek"):
                    requests.utils.rewind_body(request)
        try:
            return self._send_by(last, request, given, options)
        except (ProxyFailure, requests.ConnectionError) as error:
            if not failures or isinstance(error, requests.exceptions.SSLError):
                raise
            # The last way is often DIRECT, which an office bars: the first failure is the news.
            raise RouteError([*failures, error]) from error

    def _send_by(
        self, proxy: str, request: requests.PreparedRequest, given: Any, options: dict[str, Any]
    ) -> requests.Response:
        proxies = {} if proxy == DIRECT else {urlsplit(request.url or "").scheme: proxy}
        options = {**options, "proxies": proxies}
        try:
            reply = super().send(request, *given, **options)
        except requests.exceptions.ProxyError as error:
            refusal = _TUNNEL_REFUSED.search(str(error))
            raise ProxyFailure(proxy, int(refusal[1]) if refusal else 0) from error
        if proxies and reply.status_code == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            reply.close()
            raise ProxyFailure(proxy, reply.status_code)
        return reply


class SystemAdapter(_ProxyAdapter):
    """Trusts the system's certificates, where an office installs its own, as well as certifi's."""

    def init_poolmanager(self, *given: Any, **options: Any) -> None:
        """Give direct connections the system's trust."""
        self._context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        super().init_poolmanager(*given, ssl_context=self._context, **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        """Give connections through a proxy the system's trust."""
        return super().proxy_manager_for(proxy, ssl_context=self._context, **options)


class PinnedAdapter(_ProxyAdapter):
    """Trusts only the certificate with one fingerprint, as a room with no authority must."""

    def __init__(self, fingerprint: str) -> None:
        super().__init__()
        self._fingerprint = fingerprint

    def cert_verify(self, conn: HTTPConnectionPool, *_arguments: Any, **_options: Any) -> None:
        """Check the fingerprint in place of the chain of authorities."""
        if isinstance(conn, HTTPSConnectionPool):
            conn.cert_reqs, conn.assert_fingerprint = "CERT_NONE", self._fingerprint


def is_distrust(error: BaseException | None) -> bool:
    """Return whether a TLS error means an untrusted certificate, not a broken handshake."""
    while error:
        causes = (error, *error.args)  # through a proxy, urllib3 carries it as an argument
        if any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes):
            return True
        if refused_fingerprint(error):
            return True
        error = error.__cause__ or error.__context__
    return False


def refused_fingerprint(error: BaseException) -> str:
    """Return the fingerprint of the certificate that a PinnedAdapter refused, or ""."""
    return found[1] if (found := _OTHER_FINGERPRINT.search(str(error))) else ""
