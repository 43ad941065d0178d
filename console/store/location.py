"""Where a store is: a file, or a PostgreSQL database."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

_URL = re.compile(r"[a-z][a-z0-9+.-]+://|postgres(ql)?:", re.I)
_SECRET_PARAMETER = re.compile(r"(?<=[?&])\w*password=[^&]*&?", re.I)
_PLAIN_PASSWORD = re.compile(r"^([^:]*:/*[^:/@?]*):[^/@]*@")
_PASSWORD = re.compile(r"(?P<before>^[^:]*:/*[^:]*):(?P<password>.*)@", re.S)


@dataclass(frozen=True)
class DatabaseUrl:
    """A database's URL, which like a Path has a `name` and prints as text.

    Only `secret` holds the password.
    """

    secret: str = field(repr=False)

    def __str__(self) -> str:
        return _PASSWORD.sub(r"\g<before>@", self._plainer).rstrip("?&")

    @property
    def name(self) -> str:
        """The host and database, as host/database."""
        return str(self).partition("?")[0].rpartition("@")[2].split("://")[-1].strip("/")

    @property
    def is_ambiguous(self) -> bool:
        """Whether part of the password could be taken for a host, and so appear in an error."""
        found = _PASSWORD.match(self._plainer)
        return bool(found and (set(found["password"]) & set("@/") or "@" in found["before"]))

    @property
    def _plainer(self) -> str:
        """The URL without the passwords that are beyond doubt.

        What may be left of one is before an @.
        """
        return _SECRET_PARAMETER.sub("", _PLAIN_PASSWORD.sub(r"\1:@", self.secret))


Location: TypeAlias = Path | DatabaseUrl
LocationLike: TypeAlias = str | os.PathLike[str] | DatabaseUrl


def locate(given: LocationLike) -> Location:
    """Return a path or a database URL, whichever the text names."""
    if isinstance(given, DatabaseUrl):
        return given
    return DatabaseUrl(text) if _URL.match(text := os.fspath(given).lstrip()) else Path(given)
