"""Secrets. They go in the system keyring, or where there is none, in a file of the user's alone."""

import contextlib
import json
import threading
from pathlib import Path

from console import paths
from console.files import write_own

_SERVICE = "honbu"
_lock = threading.Lock()


def get(name: str) -> str:
    """Return a secret, or "" if there is none.

    A keyring may wait for its user, so never call this on the UI thread.
    """
    if secret := _from_file().get(name):
        return secret
    import keyring

    try:
        return keyring.get_password(_SERVICE, name) or ""
    except Exception:  # each back end fails in its own way
        return ""


def put(name: str, secret: str) -> None:
    """Store a secret, or forget it if `secret` is empty."""
    import keyring

    with _lock:
        stored = _from_file()
        wanted = {key: value for key, value in stored.items() if key != name}
        if not secret:
            with contextlib.suppress(Exception):
                keyring.delete_password(_SERVICE, name)
        elif not _put_in_keyring(name, secret):
            wanted[name] = secret
        if wanted != stored:
            write_own(_file(), json.dumps(wanted).encode(), secret=True)


def _put_in_keyring(name: str, secret: str) -> bool:
    import keyring

    if paths.portable():  # a keyring does not travel with a stick
        return False
    try:
        keyring.set_password(_SERVICE, name, secret)
        return keyring.get_password(_SERVICE, name) == secret  # the null back end keeps nothing
    except Exception:
        return False


def _from_file() -> dict[str, str]:
    try:
        return dict(json.loads(_file().read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _file() -> Path:
    return paths.home() / "secrets.json"
