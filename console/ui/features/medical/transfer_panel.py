"""Which hospital to send a patient to."""

from collections.abc import Callable
from typing import Self

import shapely
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QSpinBox, QTabWidget

from console.i18n import N_, _
from console.layers.kinds.transport import NEEDS, SEVERITIES
from console.layers.picture import Picture
from console.layers.subject import BLUE, GREY
from console.operations.medical.demand import Demand
from console.operations.medical.ranking import Ranking, TransferOption, rank_receivers
from console.operations.medical.transports import Booking
from console.operations.medical.verdict import Verdict
from console.operations.roads.routers import router_for
from console.ui.features.medical.option_list import OptionList
from console.ui.features.medical.transfer_dialog import TransferDialog
from console.ui.kit.origin_picker import OriginPicker
from console.ui.kit.overlay import MapPin, Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.texts import minutes_text
from console.ui.kit.widgets import button, column, label, row, show_text
from console.ui.kit.working_panel import WorkingPanel
from console.wording import NOT_VALIDATED

_TITLES = (N_("Candidates"), N_("Unconfirmed"), N_("Excluded"))
_ROUTES_DRAWN = 5


class TransferPanel(WorkingPanel):
    """The panel that ranks hospitals for a patient or a group, and confirms the transfer."""

    overlay_name = "transfer"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.ranking: Ranking | None = None
        self._is_new_origin = False
        self.origin = OriginPicker(session, _("Start"))
        self.severity = QComboBox()
        self.severity.setAccessibleName(_("Severity"))
        for key, text in SEVERITIES.items():
            self.severity.addItem(_(text), key)
        self.needs = {need: QCheckBox(_(text)) for need, text in NEEDS.items()}
        demand = QGridLayout()
        demand.setVerticalSpacing(2)
        self.patients = QSpinBox(minimum=1, maximum=999, suffix=_(" patient(s)"))
        self.patients.setAccessibleName(_("Number of patients"))
        self.patients.valueChanged.connect(self.ask_again)
        demand.addWidget(self.severity, 0, 0)
        demand.addWidget(self.patients, 1, 0)
        for index, box in enumerate(self.needs.values()):
            demand.addWidget(box, index // 2, 1 + index % 2)
            box.toggled.connect(self.ask_again)
        self.tabs = QTabWidget(usesScrollButtons=False)
        self.tabs.setStyleSheet("QTabBar::tab { padding: 4px 6px; }")
        self.lists = [OptionList() for _title in _TITLES]
        for option_list in self.lists:
            self.tabs.addTab(option_list, "")
            option_list.currentRowChanged.connect(self._on_choice)
            option_list.itemActivated.connect(lambda: self._look())
        self.note = label(tone="warning", wrap=True)
        self.confirm = button(_("Confirm transfer…"), self._confirm, "primary")
        footer = row(
            label(_(NOT_VALIDATED), "muted", wrap=True),
            self.status,
            self.confirm,
        )
        footer.setStretch(0, 1)
        self.setLayout(
            column(self.origin, demand, self.failure, self.note, self.tabs, footer, margin=8)
        )
        self.origin.changed.connect(self._on_origin)
        self.severity.currentIndexChanged.connect(self.ask_again)
        self.tabs.currentChanged.connect(self._on_choice)
        session.transfer_requested.connect(self.origin.set_origin)
        self.present(None)

    def take_over_from(self, old: Self) -> None:
        """Copy the origin and the demand."""
        self.origin.set_origin(old.origin.origin)
        self.severity.setCurrentIndex(old.severity.currentIndex())
        self.patients.setValue(old.patients.value())
        for need, box in old.needs.items():
            self.needs[need].setChecked(box.isChecked())

    def work(self, picture: Picture) -> Callable[[], Ranking] | None:
        """Return the job that ranks hospitals, or None until a start is chosen."""
        if not (origin := self.origin.origin):
            return None
        demand = Demand(
            self.severity.currentData(),
            frozenset(need for need, box in self.needs.items() if box.isChecked()),
        )
        slowdown, patients = self.session.settings.slowdown, self.patients.value()
        return lambda: rank_receivers(
            picture, router_for(picture, slowdown), origin, demand, patients
        )

    def present(self, ranking: Ranking | None) -> None:
        """List the ranking by verdict, and look at it if the start is new."""
        self.ranking = ranking
        groups = (
            (ranking.candidates, ranking.unconfirmed, ranking.excluded) if ranking else ((), (), ())
        )
        for index, (title, options) in enumerate(zip(_TITLES, groups, strict=True)):
            self.lists[index].show_options(options)
            self.tabs.setTabText(index, f"{_(title)} {len(options):,}" if ranking else _(title))
        show_text(self.note, self._note(ranking))
        self._on_choice()
        if ranking and self._is_new_origin:
            self._is_new_origin = False
            self.tabs.setCurrentIndex(1 if ranking.unconfirmed and not ranking.candidates else 0)
            nearest = (ranking.candidates or ranking.unconfirmed)[:_ROUTES_DRAWN]
            points = [
                ranking.origin.point,
                *filter(None, (option.receiver.point for option in nearest)),
            ]
            self.session.look_requested.emit(shapely.MultiPoint(points).buffer(0.01), True)

    def _on_origin(self) -> None:
        self._is_new_origin = True
        self.ask_again()

    def _note(self, ranking: Ranking | None) -> str:
        if ranking is None:
            return "" if self.origin.origin else _("Pick where the patients are.")
        options = (*ranking.candidates, *ranking.unconfirmed, *ranking.excluded)
        if not options:
            return _("No hospital is known. Import a hospital list first.")
        lines = []
        if any(
            option.travel and option.travel.estimated
            for option in (ranking.candidates or options[:20])
        ):
            lines.append(_("“About” times are straight-line estimates: they ignore closures."))
        if not ranking.candidates and not any(option.is_able for option in ranking.unconfirmed):
            lines.append(
                _("No hospital is confirmed able to take this patient. Ring the unconfirmed ones.")
            )
        return "\n".join([*lines, *ranking.notes])

    @property
    def chosen(self) -> TransferOption | None:
        """The option selected in the tab on show, if any."""
        return self.lists[self.tabs.currentIndex()].chosen

    def _on_choice(self) -> None:
        chosen, origin = self.chosen, self.origin.origin
        self.confirm.setEnabled(
            bool(chosen and chosen.verdict is not Verdict.EXCLUDED and self.session.is_live)
        )
        shown = [
            candidate
            for candidate in (self.ranking.candidates[:_ROUTES_DRAWN] if self.ranking else ())
            if candidate is not chosen
        ]
        paths, pins = [], [MapPin(origin.point, _("Start"), "#1a2330")] if origin else []
        for option in [*reversed(shown), *filter(None, [chosen])]:
            travel, is_chosen = option.travel, option is chosen
            if travel and (route := travel.route()):
                paths.append(
                    Path(route.geometry, BLUE, 5.5 if is_chosen else 2.5, dashed=travel.estimated)
                )
            if (point := option.receiver.point) and (is_chosen or not chosen):
                text = (
                    f"{option.receiver.name} {minutes_text(travel)}"
                    if is_chosen
                    else minutes_text(travel)
                )
                pins.append(
                    MapPin(point, text, BLUE if option.verdict is Verdict.CANDIDATE else GREY)
                )
        self.session.set_overlay(
            self.overlay_name, Overlay(tuple(paths), tuple(pins)) if self.isVisible() else None
        )

    def _look(self) -> None:
        if (chosen := self.chosen) and chosen.travel and (route := chosen.travel.route()):
            self.session.look_requested.emit(route.geometry, True)

    def _confirm(self) -> None:
        if self.ranking and (chosen := self.chosen):
            ranking = self.ranking
            booking = Booking(
                ranking.origin, chosen.receiver.id, ranking.demand, self.patients.value()
            )
            TransferDialog(self, self.session, booking).open()
