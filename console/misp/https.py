"""Trusting one certificate by its fingerprint, as a room with no authority to sign one must."""

import ssl
from typing import Any

import requests
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool


class PinnedAdapter(requests.adapters.HTTPAdapter):
    def __init__(self, fingerprint: str) -> None:
        super().__init__()
        self._fingerprint = fingerprint

    def cert_verify(self, conn: HTTPConnectionPool, *_arguments: Any, **_options: Any) -> None:
        assert isinstance(conn, HTTPSConnectionPool)
        conn.cert_reqs, conn.assert_fingerprint = "CERT_NONE", self._fingerprint


def is_distrust(error: BaseException | None) -> bool:
    """As against a handshake that merely broke off."""
    while error:
        if isinstance(error, ssl.SSLCertVerificationError) or "Fingerprints did not" in str(error):
            return True
        error = error.__cause__ or error.__context__
    return False
