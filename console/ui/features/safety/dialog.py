"""The one place in the window that shows people's names. It opens only when asked for."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from console.i18n import _
from console.operations.safety.register import MATCH_KIND, SafetyRegister
from console.ui.features.safety.exchange import ExchangePanel
from console.ui.features.safety.people import PeoplePanel
from console.ui.kit.dialogs.comparing import ComparisonPanel
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, row


class SafetyDialog(QDialog):
    """The tabs for finding people, joining their records, and exchanging them."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self._register = SafetyRegister(session.store)
        caution = _(
            "Joined records are found as one person, and both are kept. Twins and namesakes are"
            " common, so leave a pair open if you are unsure."
        )
        self.people = PeoplePanel(session, self._register)
        self.twice = ComparisonPanel(session, MATCH_KIND, self._register.comparisons, caution)
        self.exchange = ExchangePanel(session)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.people, _("Find a person"))
        self.tabs.addTab(self.twice, _("Registered twice"))
        self.tabs.addTab(self.exchange, _("Rosters and exchange"))
        reminder = _(
            "Personal data, as it is now, even during a replay. Keep it off the projector."
        )
        closing = row(label(reminder, "muted"), STRETCH, button(_("Close"), self.reject))
        self.setLayout(column(self.tabs, closing, margin=8))
        self.setWindowTitle(_("Safety records"))
        self.resize(1000, 620)
        self._revisions: object = None
        self._watch = Job(self)
        self._watch.done.connect(self._on_revisions)
        self.twice.counted.connect(self._on_counted)
        self.tabs.currentChanged.connect(self._reload)
        session.ticked.connect(self._look_for_news)
        session.closing.connect(self.close)

    def show_people(self, shelter: str = "") -> None:
        """Open on the search, limited to one shelter if it is named."""
        self._show(self.people)
        self.people.look_in(shelter)

    def show_exchange(self) -> None:
        """Open on the tab for rosters and exchange."""
        self._show(self.exchange)

    def showEvent(self, event: QShowEvent) -> None:
        self._look_for_news()
        super().showEvent(event)

    def _show(self, panel: QWidget) -> None:
        self.tabs.setCurrentWidget(panel)
        self.show()
        self.raise_()
        self.activateWindow()

    def _look_for_news(self) -> None:
        if self.isVisible() and not self._watch.is_busy:
            self._watch.submit(self._register.revisions)

    def _on_revisions(self, revisions: object) -> None:
        if revisions != self._revisions:
            self._revisions = revisions
            self._reload()

    def _reload(self) -> None:
        """Reload only the tab on show, since comparing a city's records takes seconds."""
        self.tabs.setTabText(self.tabs.indexOf(self.twice), _("Registered twice"))
        if isinstance(panel := self.tabs.currentWidget(), PeoplePanel | ComparisonPanel):
            panel.reload()

    def _on_counted(self, count: int) -> None:
        self.tabs.setTabText(self.tabs.indexOf(self.twice), f"{_('Registered twice')} ({count:,})")
