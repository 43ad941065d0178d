"""Rosters in, and only the missing records to and from another shelter: by file, or over a link."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from console.errors import HonbuError
from console.exports import rosters
from console.i18n import _
from console.operations.safety.files import take_file
from console.operations.safety.replica import EXCHANGE, StoreReplica
from console.roster.channel import PORT, SHORTEST_PASSPHRASE, address_in
from console.roster.exchange import RosterExchange
from console.roster.listener import RosterListener
from console.server.network import own_addresses
from console.ui.kit.choosers import choose_file, choose_name
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, Banner, button, column, label, row, set_tone

_LOOPBACK = "127.0.0.1"
_MOST_PROBLEMS = 4


class ExchangePanel(QWidget):
    """Takes in rosters, and exchanges records with another shelter."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._holder = StoreReplica(session.store, EXCHANGE)
        self._listener: RosterListener | None = None
        self.shelter = QLineEdit(placeholderText=_("The shelter of rows that name none"))
        self.passphrase = QLineEdit(echoMode=QLineEdit.EchoMode.PasswordEchoOnEdit)
        hint = _("The same at both shelters; at least {count} characters")
        self.passphrase.setPlaceholderText(hint.format(count=SHORTEST_PASSPHRASE))
        self.address = QLineEdit(placeholderText=f"host:{PORT}")
        self.host, self.port = QComboBox(), QSpinBox(maximum=65535, value=PORT)
        self.host.addItem(_("This computer only"), _LOOPBACK)
        for address in own_addresses():
            self.host.addItem(address, address)
        self.port.setAccessibleName(_("Port"))
        self.listen = button(_("Wait for calls"), self._switch_listening)
        self.banner = Banner("panel", button(_("Stop waiting"), self._stop_listening))
        self.waiting, self.outcome = label(wrap=True), label(wrap=True)
        self.cancel = button(_("Stop"), self._cancel)
        self._starters = [
            button(_("Take in a roster…"), self._take, "primary"),
            button(_("Save our list…"), self._save_listing),
            button(_("Answer their list…"), self._answer_listing),
            button(_("Save all records…"), partial(self._save_records, None)),
            button(_("Exchange now"), self._call, "primary"),
        ]
        self._arrange()
        self._job = Job(self)
        self._job.progressed.connect(self._on_progress)
        self._job.done.connect(lambda result: self._end(*result))
        self._job.failed.connect(partial(self._end, tone="danger"))
        self.address.returnPressed.connect(self._starters[-1].click)
        session.ticked.connect(self._show_listener)
        session.closing.connect(lambda: self._listener and self._listener.close())
        session.closing.connect(self._job.cancel)
        self._end("")

    def _arrange(self) -> None:
        take, *by_file, call = self._starters
        link = QFormLayout()
        link.addRow(_("Passphrase"), self.passphrase)
        link.addRow(_("Call a shelter"), row(self.address, call))
        link.addRow(_("Or be called at"), row(self.host, self.port, self.listen, STRETCH))
        files = _(
            "Give the other shelter our list, which holds no names. They answer it with a file of"
            " just the people whom we lack, and we take that in. Such a file is not encrypted."
        )
        links = _("Only missing records go, both ways, encrypted. If the link drops, it resumes.")
        self.setLayout(
            column(
                label(_("A roster: CSV, Excel, or a file from another shelter"), "heading"),
                row(self.shelter, take),
                label(_("Exchange by file"), "heading"),
                label(files, wrap=True),
                row(*by_file, STRETCH),
                label(_("Exchange over a link"), "heading"),
                label(links, wrap=True),
                link,
                self.waiting,
                STRETCH,
                self.outcome,
                row(STRETCH, self.cancel),
                margin=12,
                spacing=10,
            )
        )

    def _take(self) -> None:
        def take(path: Path, shelter: str) -> tuple[str, str]:
            taken = take_file(
                StoreReplica(self._session.store, path.name), path, shelter, self._count
            )
            lines = [f"{path.name}: {taken.summary()}", *taken.problems[:_MOST_PROBLEMS]]
            if (more := len(taken.problems) - _MOST_PROBLEMS) > 0:
                lines.append(_("and {count:,} more").format(count=more))
            return "\n".join([*lines, *taken.cautions]), "danger" if taken.problems else ""

        def start(path: Path) -> None:
            self._start(partial(take, path, self.shelter.text().strip()))
            self.shelter.clear()  # or the next file's people would be put there too

        choose_file(self, _("Take in a roster…"), start)

    def _save_listing(self) -> None:
        self._save(_("Save our list…"), "shelter.held", partial(rosters.save_listing, self._holder))

    def _answer_listing(self) -> None:
        choose_file(self, _("Open their list"), self._save_records)

    def _save_records(self, listing: Path | None) -> None:
        write = partial(rosters.save_records, self._holder, their_listing=listing)
        self._save(_("Save the records for them"), "people.roster", write)

    def _save(self, title: str, name: str, write: Callable[[Path], int]) -> None:
        def save(path: Path) -> tuple[str, str]:
            return _("Saved {count:,} record(s) in {path}").format(count=write(path), path=path), ""

        choose_name(self, title, lambda path: self._start(partial(save, path)), Path(name))

    def _call(self) -> None:
        def exchange(address: str, passphrase: str) -> tuple[str, str]:
            result = RosterExchange(
                self._holder,
                address_in(address),
                passphrase,
                stop=self._job.stop,
                report=lambda progress: self._job.progressed.emit(progress.summary()),
            ).run()
            return _("Both shelters now hold the same: {summary}").format(
                summary=result.summary()
            ), ""

        self._start(partial(exchange, self.address.text(), self.passphrase.text()))

    def _count(self, done: int, total: int) -> None:
        self._job.tell(_("{shown:,} of {total:,}").format(shown=done, total=total))

    def _start(self, work: Callable[[], tuple[str, str]]) -> None:
        self._end(_("Working…"), is_working=True)
        self._job.submit(work)

    def _on_progress(self, text: str) -> None:
        if not self._job.is_superseded:
            self.outcome.setText(text)

    def _cancel(self) -> None:
        self._job.cancel()
        self._end(_("Stopped. What had already been stored is kept."))

    def _end(self, text: str, tone: str = "", *, is_working: bool = False) -> None:
        self.outcome.setText(text)
        set_tone(self.outcome, tone)
        self.cancel.setVisible(is_working)
        for starter in self._starters:
            starter.setEnabled(not is_working)

    def _switch_listening(self) -> None:
        if self._listener:
            self._stop_listening()
            return
        try:
            address = self.host.currentData(), self.port.value()
            self._listener = RosterListener(self._holder, address, self.passphrase.text())
        except HonbuError as error:
            self.waiting.setText(str(error))
            set_tone(self.waiting, "danger")
        self._show_listener()

    def _stop_listening(self) -> None:
        if self._listener:
            Job(self).submit(self._listener.close)  # it waits for a page being stored
        self._listener = None
        self.waiting.clear()
        self._show_listener()

    def _show_listener(self) -> None:
        """Show whether calls are awaited, here and in the main window's banner."""
        summary = self._listener.summary() if self._listener else ""
        self.banner.say(summary)
        self.listen.setText(_("Stop waiting") if summary else _("Wait for calls"))
        self.host.setEnabled(not summary)
        self.port.setEnabled(not summary)
        if summary:
            self.waiting.setText(summary)
            set_tone(self.waiting, "")
