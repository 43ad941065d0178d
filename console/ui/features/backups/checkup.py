"""Checks the store and the installation, and lists what it found."""

from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console.i18n import _
from console.operations.maintenance.checkup import Finding, check_installation, check_store
from console.progress import Progress
from console.store import Store
from console.ui.kit import theme
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.widgets import STRETCH, button, column, icon, listing, row, tip


class CheckupDialog(LongWorkDialog):
    """The dialog that runs the checks and lists their findings."""

    def __init__(self, parent: QWidget, store: Store) -> None:
        super().__init__(parent, _("Check the store and the installation"))
        self.findings = listing(_("Result"), _("What was checked"), _("Details"))
        self._store = store
        self.test = button(_("Test the connections"), self._test_sources)
        closing = row(self.test, STRETCH, self.leave)
        self.setLayout(column(self.findings, self.bar, self.outcome, closing, margin=12, spacing=8))

        def check(progress: Progress) -> list[Finding]:
            found = list(check_store(store, progress))
            for finding in check_installation():
                found.append(finding)
                progress(1, 1)
            return found

        self.work(check, self._show)
        self.say(_("Checking… Nothing is changed."))

    def set_busy(self, is_busy: bool) -> None:
        """Allow one check at a time."""
        super().set_busy(is_busy)
        self.test.setEnabled(not is_busy)

    def _test_sources(self) -> None:
        from console.operations.maintenance.sources import check_sources

        def check(progress: Progress) -> list[Finding]:
            found = []
            for finding in check_sources(self._store):
                found.append(finding)
                progress(1, 1)
            return found

        self.work(check, self._show)
        self.say(_("Contacting each server, feed and tile server…"))

    def _show(self, findings: list[Finding]) -> None:
        self.findings.clear()
        colours = theme.current()
        sound, faulty = icon("check-circle", colours.good), icon("alert-octagon", colours.danger)
        for finding in findings:
            lines = finding.detail.split("\n")
            verdict = _("OK") if finding.is_sound else _("FAULT")
            item = QTreeWidgetItem(self.findings, [verdict, finding.part, lines[0]])
            item.setIcon(0, sound if finding.is_sound else faulty)
            item.setToolTip(2, tip(*lines))
        for index in range(2):
            self.findings.resizeColumnToContents(index)
        if faults := [finding for finding in findings if not finding.is_sound]:
            self.say("\n".join(f"{fault.part}: {fault.detail}" for fault in faults), "danger")
        else:
            self.say(_("No fault was found."), "title")
