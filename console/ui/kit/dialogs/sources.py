"""What the dialogs for servers and for feeds share: a list with health, and a form that adds to it."""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QFormLayout, QTreeWidgetItem, QWidget

from console.i18n import _
from console.ui.kit.dialogs.working import WorkingDialog
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, label, listing, row, show_text


class SourcesDialog(WorkingDialog):
    """A base for dialogs that list sources with their health, above a form that adds one."""

    def __init__(self, parent: QWidget, session: Session, title: str, heading: str) -> None:
        super().__init__(parent, session, title)
        self.resize(780, 480)
        self.sources = listing(_("Name"), _("State"), _("Contact"), _("Location"))
        self.problems = label(tone="warning", wrap=True)
        self.heading = label(heading, "heading")
        self.form = QFormLayout()
        self.add = button(_("Connect"), self.on_add, "primary")
        self.add.setDefault(True)
        self.remove = button(_("Remove"), lambda: self.with_chosen(self.remove_source))
        kept = label(_("Reports already received are kept."), "muted")
        self.commands = row(button(_("Try again"), session.retry_now), self.remove, kept, STRETCH)
        self.lay_out(
            self.sources, self.problems, self.commands, self.heading, self.form, buttons=(self.add,)
        )
        session.ticked.connect(self.update_list)

    def on_add(self) -> None:
        """Add the source that the form describes."""
        raise NotImplementedError

    def remove_source(self, name: str) -> None:
        """Remove the named source.

        It runs off the UI thread.
        """
        raise NotImplementedError

    def lines(self) -> list[tuple[Sequence[str], Sequence[str]]]:
        """Return each source's cells and problems."""
        raise NotImplementedError

    def save(self, change: Callable[[], object]) -> None:
        """Make a change in the background, and then call `on_saved`."""
        self.work(change, lambda _result: self.on_saved())

    def with_chosen(self, change: Callable[[str], object]) -> None:
        """Apply a change to the selected source, or ask staff to select one."""
        if chosen := self.sources.selectedItems():
            name = chosen[0].text(0)
            self.save(lambda: change(name))
        else:
            show_text(self.error, _("Select one in the list first."))

    def update_list(self) -> None:
        """Show each source's current state and problems."""
        lines = self.lines()
        while self.sources.topLevelItemCount() > len(lines):
            self.sources.takeTopLevelItem(0)
        for index, (cells, _problems) in enumerate(lines):
            item = self.sources.topLevelItem(index) or QTreeWidgetItem(self.sources)
            for place, text in enumerate(cells):
                item.setText(place, text)
                self.sources.resizeColumnToContents(place)
        for place in range(self.commands.count()):
            if (part := self.commands.itemAt(place)) and (widget := part.widget()):
                widget.setEnabled(bool(lines))
        show_text(
            self.problems,
            "\n".join(
                f"{cells[0]}: {problem}" for cells, problems in lines for problem in problems[:3]
            ),
        )

    def on_saved(self) -> None:
        """Follow the changed sources, and list them again."""
        self.session.follow_sources()
        self.update_list()
