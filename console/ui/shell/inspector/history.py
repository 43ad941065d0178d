"""A subject's reports over time: a plot of its numbers, and who said what."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers.fields import value_text
from console.layers.layer import Layer, LoadContext
from console.layers.subject import Subject
from console.operations.entry.recording import can_withdraw
from console.store.report import LogEntry, Report
from console.ui.kit import plots, symbols, theme
from console.ui.kit.dialogs import withdrawal
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, column, label, listing, show_text, tip

_MOST_LISTED = 200


@dataclass(frozen=True)
class PastReport:
    """A subject as one past report gave it, and what has since happened to that report."""

    subject: Subject
    events: tuple[str, ...]  # who withdrew, corrected or restored the report, and when
    was_corrected: bool

    @property
    def report(self) -> Report:
        """The report that gave this state."""
        return self.subject.reports[0]


def read_history(layer: Layer, moment: LoadContext, subject: Subject) -> list[PastReport]:
    """Return a subject's reports, oldest first, with their withdrawals and corrections."""
    history, pasts = layer.history(moment, subject), []
    for index, earlier in enumerate(history):
        is_listed = len(history) - index <= _MOST_LISTED
        log = moment.store.log_of(earlier.reports[0]) if is_listed else []
        events = [_event(entry) for number, entry in enumerate(log) if number or not entry.stands]
        pasts.append(PastReport(earlier, tuple(events), bool(log and log[-1].replaced_by)))
    return pasts


def _event(entry: LogEntry) -> str:
    if entry.stands:
        text = _("restored by {author} at {time}")
    elif entry.replaced_by:
        text = _("corrected by {author} at {time}")
    else:
        text = _("withdrawn by {author} at {time}")
    return text.format(author=entry.author, time=value_text(entry.at))


class HistoryView(QWidget):
    """The plot and list of a subject's reports, from which one can be withdrawn."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._listed: list[PastReport] = []
        self.plot = plots.time_plot()
        self.plot.setFixedHeight(120)
        self._key = label(wrap=True)
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self.reports = listing(_("Observed"), _("State"), _("Source"))
        self.reports.currentItemChanged.connect(self._on_choose)
        self.events = label(tone="muted", wrap=True)
        self.take_back = button("", self._take_back)
        heading = label(_("History"), "heading")
        self.setLayout(
            column(heading, self.plot, self._key, self.reports, self.events, self.take_back)
        )

    def show_history(self, layer: Layer, history: Sequence[PastReport]) -> None:
        """Plot the reports that stand, and list them all, newest first."""
        self.setVisible(bool(history))
        self._draw(layer, [past.subject for past in history if past.report.stands])
        self.reports.clear()
        self._listed = list(reversed(history[-_MOST_LISTED:]))
        self._on_choose()
        for past in self._listed:
            subject, report = past.subject, past.report
            item = QTreeWidgetItem(
                self.reports,
                [
                    value_text(subject.observed),
                    _(subject.state.label),
                    past.events[-1] if past.events else report.source,
                ],
            )
            item.setIcon(1, symbols.state_icon(subject.state))
            received = _("Received {time} from {source}").format(
                time=value_text(report.received), source=report.source
            )
            values = (
                f"{_(field.label)}: {field.text(subject)}"
                for field in layer.fields
                if field.column and field.value(subject) is not None
            )
            hint = tip(received, *past.events, *values)
            struck = theme.font()
            struck.setStrikeOut(not report.stands)
            for index in range(3):
                item.setToolTip(index, hint)
            for index in range(2):
                item.setFont(index, struck)
        for index in range(3):
            self.reports.resizeColumnToContents(index)
        self.reports.setFixedHeight(min(len(history), 8) * 23 + 48)

    @property
    def _chosen(self) -> PastReport | None:
        item = self.reports.currentItem()
        return self._listed[self.reports.indexOfTopLevelItem(item)] if item else None

    def _on_choose(self) -> None:
        past = self._chosen
        show_text(self.events, "\n".join(past.events) if past else "")
        self.take_back.setVisible(
            bool(past and not past.was_corrected and can_withdraw(past.subject.kind))
        )
        self.take_back.setEnabled(self._session.is_live)
        stands = past and past.report.stands
        self.take_back.setText(_("Withdraw this report…") if stands else _("Restore this report…"))

    def _take_back(self) -> None:
        if past := self._chosen:
            act = withdrawal.withdraw if past.report.stands else withdrawal.restore
            act(self, self._session, past.report)

    def _draw(self, layer: Layer, history: Sequence[Subject]) -> None:
        self.plot.clear()
        dated = [(subject.observed.timestamp(), subject) for subject in history if subject.observed]
        key = []
        for field, colour in zip(
            (field for field in layer.fields if field.plotted), plots.SERIES, strict=False
        ):
            # A gap, and never a zero, where a report did not say.
            values = [
                math.nan if (value := field.value(subject)) is None else value
                for _time, subject in dated
            ]
            if sum(not math.isnan(number) for number in values) > 1:
                style = {
                    "pen": {"color": colour, "width": 2},
                    "symbolBrush": colour,
                    "symbolPen": None,
                    "symbolSize": 6,
                }
                self.plot.plot(
                    [time for time, _subject in dated], values, connect="finite", **style
                )
                key.append(
                    f'<span style="color:{colour}">●</span>&nbsp;{html.escape(_(field.label))}'
                )
        self._key.setText("&emsp; ".join(key))
        self.plot.setVisible(bool(key))
        self._key.setVisible(bool(key))
