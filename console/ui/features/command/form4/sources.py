"""What stands behind the chosen figure of Form 4, and the reports that are in no figure."""

from collections.abc import Iterable, Iterator

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from console.geo.boundaries import Region
from console.i18n import _
from console.layers.fields import value_text
from console.layers.kinds.form4 import row_label
from console.layers.subject import Subject
from console.operations.totals.tally import Figure, Form4Tally, PrefectureTotal
from console.ui.features.command.form4.table import number_text
from console.ui.kit import symbols
from console.ui.kit.widgets import column, label, listing

_MOST_LISTED = 500
_SUBJECT = Qt.ItemDataRole.UserRole


class Form4Sources(QWidget):
    """The side panel that explains one figure of Form 4 and lists its reports."""

    chosen = Signal(object)  # a subject

    def __init__(self, override: QWidget) -> None:
        super().__init__()
        self.title, self.account = label(tone="title", wrap=True), label(wrap=True)
        self.reports = listing(_("Report"), _("Figure"), _("Time"))
        self.omitted_title = label(tone="warning", wrap=True)
        self.omitted = listing(_("Report"), _("Reason"))
        parts = (self.title, self.account, override, self.reports, self.omitted_title, self.omitted)
        layout = column(*parts, margin=8)
        layout.setStretchFactor(self.reports, 3)
        layout.setStretchFactor(self.omitted, 2)
        self.setLayout(layout)
        for view in (self.reports, self.omitted):
            view.setColumnWidth(0, 200)
            view.itemActivated.connect(lambda item: self.chosen.emit(item.data(0, _SUBJECT)))

    def show_tally(self, tally: Form4Tally) -> None:
        """List the reports that count towards no figure."""
        count = len(tally.omitted)
        self.omitted_title.setText(
            _("Reports that are in no figure: {count:,}").format(count=count)
        )
        _fill(self.omitted, ((subject, _(why.value)) for subject, why in tally.omitted))
        for widget in (self.omitted, self.omitted_title):
            widget.setVisible(bool(count))

    def show_figure(self, tally: Form4Tally, area: Region, row: str) -> None:
        """Explain one area's figure for one row, and list the reports behind it."""
        figure = tally.figure(area.code, row)
        self.title.setText(f"{area.label}: {number_text(figure.value)}\n{row_label(row)}")
        self.account.setText("\n".join(_account(figure, len(tally.municipalities))))
        is_sum = isinstance(figure, PrefectureTotal) and not figure.is_whole
        parts = [tally.figure(m.code, row) for m in tally.municipalities] if is_sum else [figure]
        _fill(self.reports, (line for part in parts for line in _lines(part)))


def _account(figure: Figure, municipalities: int) -> Iterator[str]:
    if override := figure.override:
        yield _("Overridden by {name} at {time}: {reason}").format(
            name=override.reports[0].source,
            time=value_text(override.observed),
            reason=override.values.get("reason", ""),
        )
        text = _("The reports give {figure}.")
        if figure.override_is_outdated:
            text = _("▲ The reports have changed since, and now give {figure}.")
        yield text.format(figure=number_text(figure.reported))
    if isinstance(figure, PrefectureTotal) and figure.doubtful:
        names = _(", ").join(region.label for region in figure.doubtful)
        yield _("▲ Look at the figure of {names}.").format(names=names)
    if figure.dropped and figure.needs_a_look:
        yield _("▲ The municipality's last form leaves blank what the one before it gave.")
    if figure.is_carried and figure.needs_a_look:
        yield _("▲ The municipality's last form leaves this blank, so an earlier one is counted.")
    if figure.delayed and figure.needs_a_look:
        yield _("▲ A form with a lower number is dated later. The higher number is counted.")
    if figure.fall and figure.needs_a_look:
        text = _("▲ Since the municipality's form, single reports have fallen by {amount}.")
        yield text.format(amount=number_text(figure.fall))
    if figure.unconfirmed:
        yield _("Unconfirmed reports are shown beside the figure, and are not added to it.")
    if figure.reported is None:
        yield _("The reports do not give this figure, so it stays blank. That is not zero.")
    elif isinstance(figure, PrefectureTotal) and figure.is_whole:
        yield _("As reported for the whole prefecture. The municipalities' figures are part of it.")
    elif isinstance(figure, PrefectureTotal):
        text = _("The sum for the {known} of {all} municipalities that have a figure.")
        yield text.format(known=len(figure.known), all=municipalities)
    elif figure.counted is figure.own:
        yield _("From the municipality's own form. Single reports are not added to it.")
        if figure.singles_are_more:
            yield _("▲ Earlier single reports add up to more. Ask the municipality.")
    elif figure.singles_are_more:
        yield _(
            "▲ From single reports, which are newer than the municipality's form and give more."
        )
    else:
        yield _("The sum of single reports, each as last followed up.")


def _lines(figure: Figure) -> Iterator[tuple[Subject, str, str]]:
    for counts in (figure.own, figure.dropped, figure.delayed, figure.singles):
        is_counted = counts is figure.counted and not figure.override
        for subject, amount in counts:
            text = number_text(amount)
            shown = text if is_counted else _("({figure}: not added)").format(figure=text)
            yield subject, shown, value_text(subject.observed)
    for subject, amount in figure.awaiting:
        shown = _("{amount} unconfirmed").format(amount=number_text(amount))
        yield subject, shown, value_text(subject.observed)


def _fill(view: QTreeWidget, lines: Iterable[tuple[Subject, *tuple[str, ...]]]) -> None:
    position, every = view.verticalScrollBar().value(), list(lines)
    view.clear()
    for subject, *cells in every[:_MOST_LISTED]:
        item = QTreeWidgetItem(view, [subject.name, *cells])
        item.setIcon(0, symbols.subject_icon(subject))
        item.setData(0, _SUBJECT, subject)
    if (more := len(every) - _MOST_LISTED) > 0:
        QTreeWidgetItem(view, [_("and {count:,} more").format(count=more)]).setDisabled(True)
    view.resizeColumnToContents(1)
    view.verticalScrollBar().setValue(position)
