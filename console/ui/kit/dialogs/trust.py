"""Has staff compare an encrypted server's fingerprint before anything is sent to it."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from console.i18n import _
from console.misp.client import Client
from console.misp.transport import Address, UnreachableError, UntrustedError, presented_fingerprint
from console.server.tls import fingerprint_text
from console.ui.kit.widgets import ask

_PROBE_SECONDS = 3


def unknown_certificate(url: str) -> tuple[str, str]:
    """Return the fingerprint that staff must vouch for, or "", and what else may be wrong.

    A server that does not answer is no error here.
    """
    client = Client(url, timeout=_PROBE_SECONDS)
    try:
        if client.address.scheme == "https":
            client.send(b"<GetCapabilities/>")
    except UntrustedError as error:
        return presented_fingerprint(client.address, _PROBE_SECONDS), error.advice
    except UnreachableError:
        pass
    return "", ""


def ask_to_trust(
    parent: QWidget, url: str, fingerprint: str, hint: str, then: Callable[[str], object]
) -> None:
    """Call `then` with the address to use: at once, or pinned to a fingerprint that staff vouch for."""
    if not fingerprint:
        then(url)
        return
    question = _(
        "Compare this with the fingerprint on the server's own screen."
        " Trust it only if they are the same."
    )
    text = f"{question}\n\n{fingerprint_text(fingerprint)}\n{hint}".rstrip()
    ask(
        parent,
        text,
        _("They are the same"),
        lambda: then(Address.parse(url).pinned_to(fingerprint)),
    )
