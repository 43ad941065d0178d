"""Secrets. They go in the system keyring, or where there is none, in a file of the user's alone."""

import contextlib
import json
import os
import threading
from pathlib import Path

from console import paths
from console.errors import HonbuError
from console.i18n import _

_SERVICE = "honbu"
_lock = threading.Lock()


def get(name: str) -> str:
    """Empty where there is none. A keyring may wait for its user, so not on the UI thread."""
    if secret := _from_file().get(name):
        return secret
    import keyring

    try:
        return keyring.get_password(_SERVICE, name) or ""
    except Exception:  # each back end fails in its own way
        return ""


def put(name: str, secret: str) -> None:
    """An empty secret forgets the old one."""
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
            write_private(_file(), json.dumps(wanted).encode())


def write_private(path: Path, content: bytes) -> None:
    draft = path.with_suffix(".tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.unlink(missing_ok=True)
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(content)
        draft.replace(path)
    except OSError as error:
        message = _("{path} could not be written: {cause}")
        raise HonbuError(message.format(path=path, cause=error.strerror)) from error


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
