"""Japanese and English. Source strings are English; the catalogue is in resources/translations."""

import functools
import locale
import os
import sys

from console.paths import RESOURCES

LANGUAGES = {"ja": "日本語", "en": "English"}

_language = "en"


def set_language(code: str) -> None:
    global _language
    _language = code if code in LANGUAGES else "en"


def language() -> str:
    return _language


def system_language() -> str:
    names = [os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG")]
    name = next(filter(None, names), None)
    if name is None and sys.platform == "win32":
        name = locale.getlocale()[0]
    return "ja" if (name or "").lower().startswith("ja") else "en"


def _(message: str) -> str:
    return message if _language == "en" else _catalogue(_language).get(message, message)


def N_(message: str) -> str:  # noqa: N802 (gettext's own name)
    """Mark a constant for the catalogue. It is translated where it is shown."""
    return message


@functools.cache
def _catalogue(code: str) -> dict[str, str]:
    # Reading the .po files themselves leaves no compiled copy to fall out of date.
    from babel.messages.pofile import read_po

    messages: dict[str, str] = {}
    for path in sorted((RESOURCES / "translations").glob(f"{code}*.po")):
        with path.open("rb") as file:
            messages |= {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
    return messages
