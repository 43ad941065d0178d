"""What has yet to reach each server, and what a server refused."""

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console import times
from console.i18n import _
from console.layers import find_layer
from console.misp.feature import Feature
from console.store import Store
from console.sync import outbox
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, label, listing, show_text, tip


class OutboxDialog(WorkingDialog):
    """The list of reports that are unsent, or that a server refused."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, session, _("Unsent and refused reports"))
        self.resize(920, 480)
        self.summary = label(wrap=True)
        self.reports = listing(
            _("Server"), _("Kind"), _("Name"), _("Recorded"), _("By"), _("State")
        )
        self.reason = label(tone="warning", wrap=True)
        self.lay_out(
            self.summary,
            self.reports,
            self.reason,
            buttons=(button(_("Send again now"), session.following.retry_now, "primary"),),
        )
        self.reports.currentItemChanged.connect(
            lambda item: show_text(self.reason, item.text(5) if item else "")
        )
        self._shown: object = None
        session.ticked.connect(self._update)
        self._update()

    def _update(self) -> None:
        backlogs, store = self.session.following.backlogs, self.session.store
        if backlogs != self._shown and not self.job.is_busy:
            self._shown = backlogs
            self.work(lambda: _contents(store), lambda found: self._show(*found))

    def _show(self, summary: list[str], rows: list[list[str]]) -> None:
        self.summary.setText("\n".join(summary))
        self.reports.clear()
        for cells in rows:
            QTreeWidgetItem(self.reports, cells).setToolTip(5, tip(cells[5]))
        for column in range(5):
            self.reports.resizeColumnToContents(column)
        show_text(self.reason, "")


def _contents(store: Store) -> tuple[list[str], list[list[str]]]:
    summary, rows = [], []
    for link in store.links.all():
        backlog = outbox.backlog(store, link)
        counts = _("{unsent} unsent, {refused:,} refused.").format(
            unsent=outbox.count_text(backlog.unsent), refused=backlog.refused
        )
        held_back = outbox.held_back_text(outbox.held_back(store, link.audience))
        summary.append(
            f"{link.name}: " + (f"{counts} {held_back}" if link.sends else _("receives only"))
        )
        for item in outbox.refused_items(store, link) + outbox.unsent_items(store, link):
            state = _("Refused: {cause}").format(cause=item.cause) if item.cause else _("Unsent")
            kind = _(find_layer(store.catalogue, item.feature.type.name).title)
            kind = _("{kind} (withdrawal)").format(kind=kind) if item.is_withdrawal else kind
            when = times.clock_text(item.at)
            rows.append([link.name, kind, _name_of(item.feature), when, item.author, state])
    return summary or [_("There is no server to send to. Add one under Network, Servers.")], rows


def _name_of(feature: Feature) -> str:
    named = (feature.type.with_role("name"), feature.type.subject)
    return next((str(feature.values[p.path]) for p in named if p and p.path in feature.values), "")
