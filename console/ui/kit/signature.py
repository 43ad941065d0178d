"""Who is deciding. Every write from the window is signed, and none is made during a replay."""

from PySide6.QtWidgets import QLineEdit

from console.errors import HonbuError
from console.i18n import N_, _
from console.ui.kit.session import Session

REPLAY = N_("This is a replay. Go back to live before you record anything.")


def require_live(session: Session) -> None:
    """Raise HonbuError if the window is replaying the past."""
    if not session.is_live:
        raise HonbuError(_(REPLAY))


class OperatorNameField(QLineEdit):
    """A field for the operator's name, filled with the name last given."""

    def __init__(self, session: Session) -> None:
        super().__init__(session.settings.operator)
        self._session = session
        self.setAccessibleName(_("Your name"))

    def sign(self) -> str:
        """Return the name to record, or raise HonbuError during a replay.

        A blank name is returned for the write itself to refuse.
        """
        require_live(self._session)
        if not (name := self.text().strip()):
            self.setFocus()
        return name

    def remember(self) -> None:
        """Save the name for next time.

        Call it once the write has succeeded.
        """
        self._session.settings.operator = self.text().strip()
        self._session.settings.save()
