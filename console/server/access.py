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
    """What a visitor may do. Every grant allows reading the public picture."""

    name: str = ""
    write: bool = False
    personal: bool = False
    organisation: str | None = ""
    report: bool = False  # for phones: it may post to the inbox, and opens only their pages

    @property
    def audience(self) -> Audience:
        """The reports that its holder may see."""
        return Audience(self.personal, self.organisation)


OWNER = Grant("", True, STAFF.personal, STAFF.organisation)
"""Whoever can open the store itself."""
TRUSTED_ADDRESS_GRANT = Grant(write=True)
"""A visitor who is trusted by address alone."""


class Tokens:
    """The access tokens of a store.

    Only digests are kept, in the store, so every process that serves it agrees at once.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[Grant]:
        """Return the grant of every token, by name."""
        return sorted(self._by_digest().values(), key=lambda grant: grant.name)

    def issue(self, grant: Grant) -> str:
        """Create a token for a grant and return it.

        It can never be shown again.
        """
        if not grant.name.strip() or not grant.name.isprintable():
            raise HonbuError(_("a token needs a name, such as the desk or office that will use it"))
        if grant.report and (grant.write or grant.personal or grant.organisation != ""):
            raise HonbuError(_("a token for reporting from phones can be granted nothing else"))
        letters = "".join(secrets.choice(_LETTERS) for _position in range(_LENGTH))
        with self._store.writing(grant.name):
            if any(issued.name == grant.name for issued in self.all()):
                raise HonbuError(
                    _("there is already a token named “{name}”").format(name=grant.name)
                )
            self._store.memos.put(TOKENS, _digest(letters), asdict(grant))
        return "-".join(re.findall("....", letters))

    def revoke(self, name: str) -> None:
        """Remove the token with this name, at once."""
        digests = [digest for digest, grant in self._by_digest().items() if grant.name == name]
        if not digests:
            raise HonbuError(_("there is no token named “{name}”").format(name=name))
        self._store.memos.remove(TOKENS, digests[0])

    def grant_for(self, token: str) -> Grant | None:
        """Return what a token grants, or None if it is unknown."""
        stored = self._store.memos.get(TOKENS, _digest(token))
        return Grant(**stored) if stored else None

    def _by_digest(self) -> dict[str, Grant]:
        return {digest: Grant(**stored) for digest, stored in self._store.memos.all(TOKENS).items()}


def _digest(token: str) -> str:
    """Hash a token, ignoring case, hyphens and full-width typing."""
    typed = unicodedata.normalize("NFKC", token).upper().translate(_LOOKALIKES)
    return hashlib.sha256(
        "".join(letter for letter in typed if letter in _LETTERS).encode()
    ).hexdigest()
