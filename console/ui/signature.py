"""Who is deciding. Every write from the window is signed, and none is made during a replay."""

from PySide6.QtWidgets import QLineEdit

from console.errors import HonbuError
from console.i18n import N_, _
from console.ui.session import Session

REPLAY = N_("This is a replay. Go back to live before you record anything.")


def require_live(session: Session) -> None:
    if not session.is_live:
        raise HonbuError(_(REPLAY))


class Signature(QLineEdit):
    """The operator's name, as it was last given."""

    def __init__(self, session: Session) -> None:
        super().__init__(session.settings.operator)
        self._session = session
        self.setAccessibleName(_("Your name"))

    def sign(self) -> str:
        """Raises HonbuError during a replay. A blank name is for the write itself to refuse."""
        require_live(self._session)
        if not (name := self.text().strip()):
            self.setFocus()
        return name

    def remember(self) -> None:
        """Once the write is safe."""
        self._session.settings.operator = self.text().strip()
        self._session.settings.save()
