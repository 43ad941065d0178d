import sys
from pathlib import Path
from typing import Annotated

import typer

from console.cli.common import ServerOption, StoreOption, TokenOption, open_store
from console.errors import HonbuError


def run(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A MISP request; - is standard input.")
    ],
    server: ServerOption = None,
    token: TokenOption = "",
    store: StoreOption = None,
) -> None:
    """Send one MISP request to the store or a server, and print the reply."""
    from console import safe_xml
    from console.misp import replies
    from console.misp.client import Client
    from console.server import answer

    try:
        request = sys.stdin.buffer.read() if str(file) == "-" else file.read_bytes()
    except OSError as error:
        raise HonbuError(f"{file}: {error.strerror}") from error
    if server:
        reply = Client(server, token=token).send(request)
    else:
        with open_store(store, create=True) as opened:
            reply = answer(opened, request, file.name)
    sys.stdout.buffer.write(reply)
    sys.stdout.flush()
    try:
        replies.checked(safe_xml.parse(reply))
    except HonbuError as error:
        raise HonbuError(f"{file}: {error}") from error
