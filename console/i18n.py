"""Japanese and English. Source strings are English; the catalogue is in resources/translations."""

import contextlib
import functools
import hashlib
import json
import locale
import os
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path

from console import paths

LANGUAGES = {"ja": "日本語", "en": "English"}

_language = "en"
_spoken: ContextVar[str | None] = ContextVar("language", default=None)


def set_language(code: str) -> None:
    """Set the language of the whole process, falling back to English."""
    global _language
    _language = code if code in LANGUAGES else "en"


def language() -> str:
    """Return the code of the language in use on this thread."""
    return _spoken.get() or _language


@contextlib.contextmanager
def speaking(code: str) -> Iterator[None]:
    """Use another language on this thread alone, as when answering a phone."""
    token = _spoken.set(code)
    try:
        yield
    finally:
        _spoken.reset(token)


def system_language() -> str:
    """Return "ja" if the system's locale is Japanese, and otherwise "en"."""
    names = [os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    name = next(filter(None, names), None)
    if name is None and sys.platform == "win32":
        name = locale.getlocale()[0]
    if name is None and sys.platform == "darwin":  # started from Finder
        name = _first_apple_language()
    return "ja" if (name or "").lower().startswith("ja") else "en"


def _first_apple_language() -> str:
    import plistlib

    preferences = Path.home() / "Library" / "Preferences" / ".GlobalPreferences.plist"
    try:
        return str(plistlib.loads(preferences.read_bytes())["AppleLanguages"][0])
    except (OSError, ValueError, LookupError):
        return ""


def _(message: str) -> str:
    if (code := language()) == "en":
        return message
    own: dict[str, str] = getattr(message, "translations", {})  # a schema's label brings its own
    return own.get(code) or _catalogue(code).get(message, message)


def N_(message: str) -> str:  # noqa: N802 (gettext's own name)
    """Mark a constant for the catalogue. It is translated where it is shown."""
    return message


@functools.cache
def _catalogue(code: str) -> dict[str, str]:
    """Return a language's translations, by their English text.

    Parsing the .po file would slow every start, so the result is cached under its digest.
    """
    file = paths.RESOURCES / "translations" / f"{code}.po"
    if not file.is_file():  # English
        return {}
    source = file.read_bytes()
    digest = hashlib.blake2b(source).hexdigest()
    cached = paths.cache() / f"messages-{code}.json"
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        return dict(json.loads(cached.read_bytes())[digest])
    messages = _parsed(source)
    with contextlib.suppress(OSError):  # one that is missing or half written is made again
        cached.parent.mkdir(parents=True, exist_ok=True)
        cached.write_text(json.dumps({digest: messages}), encoding="utf-8")
    return messages


def _parsed(source: bytes) -> dict[str, str]:
    import polib

    return {entry.msgid: entry.msgstr for entry in polib.pofile(source.decode()) if entry.msgstr}
