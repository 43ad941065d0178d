"""Which places in need have a team, and sending one to those that have none."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.teams import TeamCover, assign_team, available_teams, coverage
from console.ui.forms import open_form
from console.ui.kit import symbols, theme
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.drop_down import ChoiceBox
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row
from console.ui.kit.working_panel import WorkingPanel

_WIDEST_COLUMN = 320


class TeamsPanel(WorkingPanel):
    """The places that need support or have teams, those with none first."""

    overlay_name = "teams"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.covers: Sequence[TeamCover] = ()
        self.headline = label(tone="heading")
        self.places = listing(_("Place"), _("Field teams"), _("Problems"))
        self.send = button(_("Send a team here…"), self._send, "primary")
        self.add = button(_("Add a team…"), lambda: open_form(self, session, "team"))
        commands = row(self.send, self.add, self.headline, STRETCH, self.status, margin=4)
        self.setLayout(column(commands, self.failure, self.places, spacing=0))
        self.setFocusProxy(self.places)
        self.places.currentItemChanged.connect(self._enable)
        self.places.itemActivated.connect(self._reveal)
        self._enable()

    @property
    def chosen(self) -> Subject | None:
        """The selected place."""
        index = self.places.currentIndex().row()
        return self.covers[index].place if 0 <= index < len(self.covers) else None

    def work(self, picture: Picture) -> Callable[[], tuple[list[TeamCover], list[Subject]]]:
        """Return the job that lists the places and the teams."""
        return lambda: (coverage(picture), available_teams(picture))

    def present(self, result: tuple[list[TeamCover], list[Subject]] | None) -> None:
        """List the places, keeping the chosen one chosen."""
        before, position = self.chosen, self.places.verticalScrollBar().value()
        self.places.clear()
        self.covers, teams = result or ((), ())
        for cover in self.covers:
            self.places.addTopLevelItem(item := _item(cover))
            if before and before.key == cover.place.key:
                self.places.setCurrentItem(item)
        for index in range(2):
            self.places.resizeColumnToContents(index)
            self.places.setColumnWidth(
                index, min(self.places.columnWidth(index) + 12, _WIDEST_COLUMN)
            )
        self.places.verticalScrollBar().setValue(position)
        text = _("In need with no team: {places}. Teams not assigned: {teams}.").format(
            places=sum(cover.is_uncovered for cover in self.covers),
            teams=sum("assignedTo" not in team.values for team in teams),
        )
        self.headline.setText(text if result else "")
        self._enable()

    def _enable(self) -> None:
        self.add.setEnabled(self.session.is_live)
        self.send.setEnabled(self.session.is_live and self.chosen is not None)

    def _reveal(self) -> None:
        if place := self.chosen:
            self.session.reveal(place)

    def _send(self) -> None:
        if place := self.chosen:
            send_team(self, self.session, place)


def send_team(parent: QWidget, session: Session, place: Subject) -> None:
    """Ask which team to send to a place, and record it."""
    assert session.picture
    teams = {team.id: team for team in available_teams(session.picture)}
    choice = ChoiceBox({team.id: _team_text(team) for team in teams.values()}, None)

    def prepare() -> Write:
        if choice.value() is None:
            raise HonbuError(_("Choose a team."))
        return partial(assign_team, session.store, teams[choice.value()], place)

    title = _("Send a team to {name}").format(name=place.name)
    summary = "" if teams else _("No team is available. Add one in the Field teams tab first.")
    dialog = DecisionDialog(parent, session, title, summary, prepare)
    dialog.form.addRow(_("Team"), choice)
    dialog.open()
    choice.setFocus()


def release_team(parent: QWidget, session: Session, team: Subject) -> None:
    """Record that a team has left its place and is standing by."""
    write = partial(assign_team, session.store, team, None)
    DecisionDialog(parent, session, _("Release the team"), _team_text(team), lambda: write).open()


def _team_text(team: Subject) -> str:
    details = (team.values.get("assignedName"), _activity(team))
    return f"{team.name} ({_(', ').join(filter(None, details))})"


def _activity(team: Subject) -> str:
    """Return what a team last said that it was doing, and when if that is long ago."""
    if not team.is_old:
        return _(team.state.label)
    when = times.clock_text(team.observed)[5:] if team.observed else _("unknown")
    return _("{activity}, last heard of {time}").format(activity=_(team.state.label), time=when)


def _item(cover: TeamCover) -> QTreeWidgetItem:
    place = cover.place
    teams = [f"{team.name} ({_activity(team)})" for team in cover.teams]
    if cover.reported_teams:
        teams.append(_("{count} in its own report").format(count=cover.reported_teams))
    problems = place.values.get("problems") or cover.used_up or _(place.state.label)
    item = QTreeWidgetItem([place.name, _(", ").join(teams) or _("No team"), problems])
    item.setIcon(0, symbols.subject_icon(place))
    if cover.is_uncovered:
        item.setForeground(1, QColor(theme.current().danger))
    elif cover.teams and all(team.is_old for team in cover.teams):
        item.setForeground(1, QColor(theme.current().warning))
    return item
