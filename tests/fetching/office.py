"""An office's network on loopback: a certificate authority, a site that it signed, and a proxy."""

import contextlib
import socket
import ssl
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM


class Authority:
    def __init__(self, folder):
        self.folder, self.key = folder, ec.generate_private_key(ec.SECP256R1())
        usage = x509.KeyUsage(False, False, False, False, False, True, True, False, False)
        own = self._signed("office", self.key, 1, x509.BasicConstraints(True, None), usage)
        (folder / "office.pem").write_bytes(own.public_bytes(PEM))
        self.path = str(folder / "office.pem")

    def context(self, host, days=1):
        key = ec.generate_private_key(ec.SECP256R1())
        name = x509.IPAddress(ip_address(host)) if host[0].isdigit() else x509.DNSName(host)
        issued = self._signed(host, key, days, x509.SubjectAlternativeName([name]))
        secret = key.private_bytes(
            PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        (path := self.folder / "site.pem").write_bytes(issued.public_bytes(PEM) + secret)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(path)
        return context

    def _signed(self, name, key, days, *extensions):
        def named(text):
            return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])

        now = datetime.now(UTC)
        builder = x509.CertificateBuilder(
            named("office"), named(name), key.public_key(), x509.random_serial_number(),
            now - timedelta(days=9), now + timedelta(days=days),
        )  # fmt: skip
        for extension in extensions:
            builder = builder.add_extension(extension, critical=True)
        for extension in (
            x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()),
        ):
            builder = builder.add_extension(extension, critical=False)
        return builder.sign(self.key, hashes.SHA256())


class Office(ThreadingHTTPServer):
    """A proxy that answers every tunnel itself, as one that inspects TLS does. It calls nobody."""

    def __init__(self, authority):
        super().__init__(("127.0.0.1", 0), Handler)
        self.authority, self.address = authority, f"127.0.0.1:{self.server_port}"
        self.pages, self.tunnels, self.refusal, self.days, self.name = {}, [], 0, 1, ""

    def handle_error(self, request, client_address):
        """A client that distrusts us hangs up."""


class Handler(BaseHTTPRequestHandler):
    def do_CONNECT(self):
        office = self.server
        office.tunnels.append(self.path)
        self.send_response(office.refusal or 200)
        self.end_headers()
        if not office.refusal:
            context = office.authority.context(office.name or self.path.split(":")[0], office.days)
            with context.wrap_socket(self.connection, server_side=True) as inside:
                Handler(inside, self.client_address, office)

    def do_GET(self):
        body = self.server.pages.get(self.path, b"")
        self.send_response(200 if body else 404)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()

    def log_message(self, *arguments):
        pass


@contextlib.contextmanager
def running(folder):
    with Office(Authority(folder)) as office:
        threading.Thread(target=office.serve_forever, args=[0.01]).start()
        try:
            yield office
        finally:
            office.shutdown()


@contextlib.contextmanager
def dead_address():
    """A port of our own, on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"
