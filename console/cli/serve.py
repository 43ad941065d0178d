import contextlib
import logging
import signal
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from console.cli.common import StoreOption, open_store, say
from console.errors import HonbuError
from console.i18n import _
from console.misp.protocol import HTTP_PORT, TCP_PORT

if TYPE_CHECKING:
    from console.server.room import RoomServer

log = logging.getLogger(__name__)

_PortOption = Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")]
_FileOption = Annotated[Path | None, typer.Option(metavar="PEM", help="For TLS.")]


def run(
    host: Annotated[
        str, typer.Option(help="0.0.0.0 serves every network, and then HTTP needs tokens.")
    ] = "127.0.0.1",
    port: _PortOption = HTTP_PORT,
    tcp_port: _PortOption = TCP_PORT,
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="ADDRESS", help="An address or network that raw TCP serves."),
    ] = None,
    tls: Annotated[bool, typer.Option("--tls", help="With a certificate of its own.")] = False,
    certificate: _FileOption = None,
    key: _FileOption = None,
    require_token: Annotated[
        bool, typer.Option("--require-token", help="Even on loopback, as behind a proxy.")
    ] = False,
    name: Annotated[str, typer.Option(help="As announced. Default: the computer's.")] = "",
    announce: Annotated[
        bool | None, typer.Option(help="By mDNS. Default: when serving a network.")
    ] = None,
    follow: Annotated[bool, typer.Option(help="Keep the store's links and feeds going.")] = True,
    backups: Annotated[bool, typer.Option(help="Hourly, while the store changes.")] = True,
    backup_folder: Annotated[Path | None, typer.Option(help="Best on another disk.")] = None,
    log_file: Annotated[Path | None, typer.Option("--log", help="Log here too, rotating.")] = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log reads as well.")] = False,
    store: StoreOption = None,
) -> None:
    """Serve the store until interrupted: MISP, WFS, and the page for phones."""
    from console import logs
    from console.fetching import is_loopback
    from console.server.background import BackgroundServices
    from console.server.config import ServerConfig
    from console.server.room import RoomServer
    from console.server.tls import Certificate

    if key and not certificate:
        raise HonbuError(_("--key needs --certificate"))
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_frame: stop.set())
    announce = not is_loopback(host) if announce is None else announce
    serving = ServerConfig(host, port, tcp_port, allow or [], tls, require_token, announce, name)
    given = Certificate(certificate, key or certificate) if certificate else None
    with (
        logs.logging_to(log_file, logging.DEBUG if verbose else logging.INFO),
        open_store(store, create=True) as opened,
        RoomServer(opened, serving, given) as server,
    ):
        _introduce(server)
        caretaker = BackgroundServices(
            opened, follows=follow, backs_up=backups, folder=backup_folder
        )
        with contextlib.closing(caretaker):
            while not stop.wait(0.2):  # on Windows an endless wait would not see Ctrl+C
                pass
        log.info("stopping")


def _introduce(server: "RoomServer") -> None:
    from console.server.access import Tokens

    urls = "  ".join(filter(None, [server.http_url, server.tcp_url]))
    say(_("Serving {path} at {addresses}").format(path=server.store.path, addresses=urls))
    if server.needs_token and not Tokens(server.store).all():
        say(_("Nobody can connect by HTTP until you issue a token: honbu token add NAME --write"))
    if server.needs_token and not server.fingerprint:
        say(_("Without --tls, anyone on the network can read tokens and reports as they pass."))
