"""The list of alerts, with what staff can do about the chosen one."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QTreeWidgetItem, QWidget

from console.i18n import _
from console.operations.alerts.alert import Alert
from console.operations.alerts.listing import sign_for
from console.ui.kit.alert_banner import alert_colour, alert_icon
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    clear,
    column,
    label,
    listing,
    row,
    show_text,
)

_MOST_LISTED, _MOST_QUOTED, _MOST_ACTIONS = 300, 5, 4


class AlertsPanel(QWidget):
    """All that needs a decision, the most urgent first."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._listed: Sequence[Alert] = ()
        self._offered: object = None
        self.rows = listing(_("Alert"), _("Details"))
        self.rows.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.sign = button(_("Sign for it…"), self._sign)
        self.sign.setToolTip(_("Say that you have it in hand, which takes it off the list."))
        self.count, self.message = label(tone="muted"), label(wrap=True)
        self.message.setContentsMargins(6, 2, 6, 4)
        self._actions = row()
        commands = row(self._actions, self.sign, STRETCH, self.count, margin=4)
        self.setLayout(column(commands, self.rows, self.message, spacing=0))
        self.setFocusProxy(self.rows)
        self.rows.itemSelectionChanged.connect(self._on_choice)
        self.rows.itemActivated.connect(lambda: self._reveal(zoom=True))
        self.rows.itemClicked.connect(lambda: self._reveal(zoom=False))
        session.alerts_changed.connect(self._list)
        session.picture_changed.connect(self._on_choice)
        self._on_choice()

    @property
    def chosen(self) -> list[Alert]:
        """The selected alerts."""
        return [self._listed[self.rows.indexOfTopLevelItem(i)] for i in self.rows.selectedItems()]

    def _list(self) -> None:
        alerts = self._session.alerts
        chosen, position = {a.key for a in self.chosen}, self.rows.verticalScrollBar().value()
        self.rows.blockSignals(True)
        self.rows.clear()
        self._listed = alerts[:_MOST_LISTED]
        for alert in self._listed:
            item = QTreeWidgetItem(
                self.rows, [_(alert.type.title), " ".join(alert.message.split())]
            )
            item.setIcon(0, alert_icon(alert))
            item.setForeground(0, QColor(alert_colour(alert)))
            item.setSelected(alert.key in chosen)
        self.rows.resizeColumnToContents(0)
        self.rows.verticalScrollBar().setValue(position)
        self.rows.blockSignals(False)
        more = len(alerts) - len(self._listed)
        text = _("{count:,} more are not listed").format(count=more) if more else ""
        self.count.setText(text if alerts else _("Nothing needs a decision."))
        self._on_choice()

    def _on_choice(self) -> None:
        session, chosen = self._session, self.chosen
        can_sign = bool(chosen) and all(alert.type.can_be_signed for alert in chosen)
        self.sign.setEnabled(can_sign and session.is_live)
        only = chosen[0] if len(chosen) == 1 else None
        show_text(self.message, only.message if only else "")
        subject = session.picture.find((only.kind, only.id)) if only and session.picture else None
        offered = subject and (subject.key, subject.reports, subject.doubts, session.is_live)
        if offered == self._offered:
            return  # a button must not be replaced under the pointer
        self._offered = offered
        clear(self._actions)
        actions = (
            [action for offer in session.offers for action in offer(subject)] if subject else []
        )
        for action in actions[:_MOST_ACTIONS]:
            self._actions.addWidget(made := button(action.text, action.run))
            made.setEnabled(action.is_enabled)

    def _reveal(self, *, zoom: bool) -> None:
        picture, chosen = self._session.picture, self.chosen
        if picture and len(chosen) == 1 and (found := picture.find((chosen[0].kind, chosen[0].id))):
            self._session.reveal(found, zoom=zoom)

    def _sign(self) -> None:
        chosen = self.chosen
        lines = [f"• {alert.message}" for alert in chosen[:_MOST_QUOTED]]
        lines += ["…"] * (len(chosen) > _MOST_QUOTED)
        lines.append(_("It leaves every desk's list, until its cause changes or 12 hours pass."))
        write = partial(sign_for, self._session.store, chosen)
        title = _("Sign for {count} alert(s)").format(count=len(chosen))
        DecisionDialog(self, self._session, title, "\n".join(lines), lambda: write).open()
