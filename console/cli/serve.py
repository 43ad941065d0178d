import signal
import threading
from typing import Annotated

import typer

from console.cli.common import StoreOption, open_store, say
from console.i18n import _
from console.misp.protocol import HTTP_PORT, TCP_PORT


def run(
    host: Annotated[str, typer.Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="For HTTP; 0 takes a free one.")
    ] = HTTP_PORT,
    tcp_port: Annotated[int, typer.Option(min=0, max=65535, help="For raw TCP.")] = TCP_PORT,
    store: StoreOption = None,
) -> None:
    """Serve the store by MISP, over HTTP and raw TCP, until interrupted."""
    from console.server import Server

    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_frame: stop.set())
    with (
        open_store(store, create=True) as opened,
        Server(opened, host=host, port=port, tcp_port=tcp_port) as server,
    ):
        say(
            _("Serving {path} at {http} and {tcp}").format(
                path=opened.path, http=server.http_url, tcp=server.tcp_url
            )
        )
        while not stop.wait(0.2):  # on Windows an endless wait would not see Ctrl+C
            pass
