"""The server's certificate: the user's own, or one that it makes and consoles trust by fingerprint."""

import ipaddress
import re
import ssl
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from console import paths, times
from console.errors import HonbuError
from console.files import write_own
from console.i18n import _


@dataclass(frozen=True)
class Certificate:
    """The PEM files of a certificate chain and its key."""

    chain: Path
    key: Path

    def fingerprint(self) -> str:
        """Return the certificate's SHA-256 fingerprint, or raise if the files cannot serve."""
        from cryptography import x509
        from cryptography.hazmat.primitives.hashes import SHA256

        try:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.chain, self.key, password="")  # never prompts
            return (
                x509.load_pem_x509_certificate(self.chain.read_bytes()).fingerprint(SHA256()).hex()
            )
        except (OSError, ValueError) as error:
            message = _("{chain} and {key} are not a PEM certificate and its open key: {cause}")
            raise HonbuError(message.format(chain=self.chain, key=self.key, cause=error)) from error


def fingerprint_text(fingerprint: str) -> str:
    """Return a fingerprint in two lines of short groups, to compare by eye or read aloud."""
    groups = re.findall("....", fingerprint.upper())
    return " ".join(groups[:8]) + "\n" + " ".join(groups[8:])


def own_certificate(addresses: Sequence[str] = ()) -> Certificate:
    """Return this console's self-signed certificate.

    It is made once and then kept, because other consoles have pinned it.
    """
    path = paths.home() / "server.pem"
    if not path.exists():
        write_own(path, _self_signed(addresses), secret=True)
    return Certificate(path, path)


def _self_signed(addresses: Sequence[str]) -> bytes:
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.x509.oid import ExtendedKeyUsageOID

    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Honbu")])
    names: list[x509.GeneralName] = []
    for host in sorted({"localhost", "127.0.0.1", *addresses}):
        try:
            names.append(x509.IPAddress(ipaddress.ip_address(host)))
        except ValueError:
            names.append(x509.DNSName(host.encode("idna").decode()))
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(times.now() - timedelta(days=2))
        .not_valid_after(times.now() + timedelta(days=3650))
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, open_key = serialization.Encoding.PEM, serialization.NoEncryption()
    return certificate.public_bytes(pem) + key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, open_key
    )
