"""Trusting one certificate by its fingerprint, as a room with no authority to sign one must."""

import ssl
from typing import Any

import requests
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool


class PinnedAdapter(requests.adapters.HTTPAdapter):
    """A `requests` adapter that trusts only the certificate with one fingerprint."""

    def __init__(self, fingerprint: str) -> None:
        super().__init__()
        self._fingerprint = fingerprint

    def cert_verify(self, conn: HTTPConnectionPool, *_arguments: Any, **_options: Any) -> None:
        """Check the fingerprint in place of the chain of authorities."""
        assert isinstance(conn, HTTPSConnectionPool)
        conn.cert_reqs, conn.assert_fingerprint = "CERT_NONE", self._fingerprint


def is_distrust(error: BaseException | None) -> bool:
    """Return whether a TLS error means an untrusted certificate, not a broken handshake."""
    while error:
        if isinstance(error, ssl.SSLCertVerificationError) or "Fingerprints did not" in str(error):
            return True
        error = error.__cause__ or error.__context__
    return False
