"""Who may do what: tokens, and what a visitor is granted."""

import hashlib
import re
import secrets
import unicodedata
from dataclasses import asdict, dataclass

from console.errors import HonbuError
from console.i18n import _
from console.misp.audience import STAFF, Audience
from console.store import Store
from console.store.memos import TOKENS

_LETTERS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"  # Crockford's, which survive being read aloud
_LOOKALIKES = str.maketrans("OIL", "011")
_LENGTH = 20  # 100 bits, so a plain digest is safe to keep


@dataclass(frozen=True)
class Grant:
    """Every grant may read."""

    name: str = ""
    write: bool = False
    personal: bool = False
    organisation: str | None = ""

    @property
    def audience(self) -> Audience:
        return Audience(self.personal, self.organisation)


OWNER = Grant("", True, STAFF.personal, STAFF.organisation)
"""Whoever can open the store itself."""
NEIGHBOUR = Grant(write=True)
"""A visitor who is trusted by address alone."""


class Tokens:
    """Only digests are kept, in the store, so every process that serves it agrees at once."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[Grant]:
        return sorted(self._by_digest().values(), key=lambda each: each.name)

    def issue(self, grant: Grant) -> str:
        """The token, which can never be shown again."""
        if not grant.name.strip() or not grant.name.isprintable():
            raise HonbuError(_("a token needs a name, such as the desk or office that will use it"))
        letters = "".join(secrets.choice(_LETTERS) for _each in range(_LENGTH))
        with self._store.writing(grant.name):
            if any(each.name == grant.name for each in self.all()):
                raise HonbuError(
                    _("there is already a token named “{name}”").format(name=grant.name)
                )
            self._store.memos.put(TOKENS, _digest(letters), asdict(grant))
        return "-".join(re.findall("....", letters))

    def revoke(self, name: str) -> None:
        digests = [digest for digest, grant in self._by_digest().items() if grant.name == name]
        if not digests:
            raise HonbuError(_("there is no token named “{name}”").format(name=name))
        self._store.memos.remove(TOKENS, digests[0])

    def grant_for(self, token: str) -> Grant | None:
        stored = self._store.memos.get(TOKENS, _digest(token))
        return Grant(**stored) if stored else None

    def _by_digest(self) -> dict[str, Grant]:
        return {digest: Grant(**each) for digest, each in self._store.memos.all(TOKENS).items()}


def _digest(token: str) -> str:
    """Blind to case, hyphens and full-width typing."""
    typed = unicodedata.normalize("NFKC", token).upper().translate(_LOOKALIKES)
    return hashlib.sha256("".join(each for each in typed if each in _LETTERS).encode()).hexdigest()
