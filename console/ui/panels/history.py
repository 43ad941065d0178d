"""A subject's reports over time: a plot of its numbers, and who said what."""

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers.fields import value_text
from console.layers.layer import Layer, Moment
from console.layers.subject import Subject
from console.ui import plots, symbols, theme
from console.ui.widgets import column, label, listing, tip

_MOST_LISTED = 200


@dataclass(frozen=True)
class Past:
    subject: Subject
    withdrawal: str  # who withdrew the report and when, if anybody did


def read_history(layer: Layer, moment: Moment, subject: Subject) -> list[Past]:
    def withdrawal(past: Subject) -> str:
        if past.reports[0].stands:
            return ""
        last = moment.store.log_of(past.reports[0])[-1]
        text = (
            _("corrected by {author} at {time}")
            if last.replaced_by
            else _("withdrawn by {author} at {time}")
        )
        return text.format(author=last.author, time=value_text(last.at))

    return [Past(each, withdrawal(each)) for each in layer.history(moment, subject)]


class History(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.plot = plots.time_plot()
        self.plot.setFixedHeight(120)
        self._key = label(wrap=True)
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self.reports = listing(_("Observed"), _("State"), _("Source"))
        self.setLayout(column(label(_("History"), "heading"), self.plot, self._key, self.reports))

    def show_history(self, layer: Layer, history: Sequence[Past]) -> None:
        self.setVisible(bool(history))
        self._draw(layer, [each.subject for each in history if not each.withdrawal])
        self.reports.clear()
        for past in reversed(history[-_MOST_LISTED:]):
            subject, report = past.subject, past.subject.reports[0]
            item = QTreeWidgetItem(
                self.reports,
                [
                    value_text(subject.observed),
                    _(subject.state.label),
                    past.withdrawal or report.source,
                ],
            )
            item.setIcon(1, symbols.state_icon(subject.state))
            received = _("Received {time} from {source}").format(
                time=value_text(report.received), source=report.source
            )
            values = (
                f"{_(f.label)}: {f.text(subject)}"
                for f in layer.fields
                if f.column and f.value(subject) is not None
            )
            hint = tip(received, past.withdrawal, *values)
            struck = theme.font()
            struck.setStrikeOut(bool(past.withdrawal))
            for index in range(3):
                item.setToolTip(index, hint)
            for index in range(2):
                item.setFont(index, struck)
        for index in range(3):
            self.reports.resizeColumnToContents(index)
        self.reports.setFixedHeight(min(len(history), 8) * 23 + 48)

    def _draw(self, layer: Layer, history: Sequence[Subject]) -> None:
        self.plot.clear()
        dated = [(each.observed.timestamp(), each) for each in history if each.observed]
        key = []
        for field, colour in zip(
            (each for each in layer.fields if each.plotted), plots.SERIES, strict=False
        ):
            # A gap, and never a zero, where a report did not say.
            values = [
                math.nan if (value := field.value(each)) is None else value for _time, each in dated
            ]
            if sum(not math.isnan(each) for each in values) > 1:
                style = {
                    "pen": {"color": colour, "width": 2},
                    "symbolBrush": colour,
                    "symbolPen": None,
                    "symbolSize": 6,
                }
                self.plot.plot([time for time, _each in dated], values, connect="finite", **style)
                key.append(
                    f'<span style="color:{colour}">●</span>&nbsp;{html.escape(_(field.label))}'
                )
        self._key.setText("&emsp; ".join(key))
        self.plot.setVisible(bool(key))
        self._key.setVisible(bool(key))
