"""The list of hospitals and care homes in order of who runs out first."""

from collections.abc import Callable
from typing import Self

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from console import times
from console.i18n import _
from console.layers.kinds.supplies import SUPPLIES
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.receiver import telephone_of
from console.operations.medical.resupply import Delivery, ResupplyRound, TruckAccess, plan_resupply
from console.operations.roads.routers import router_for
from console.ui.forms import open_form
from console.ui.kit import symbols, theme
from console.ui.kit.origin_picker import OriginPicker
from console.ui.kit.session import Session
from console.ui.kit.texts import minutes_text
from console.ui.kit.widgets import button, column, label, listing, row
from console.ui.kit.working_panel import WorkingPanel

_MOST_LISTED = 500
_FIRST_SUPPLY_COLUMN = 2


def report_supplies(parent: QWidget, session: Session, place: Subject | None) -> None:
    """Open the form for what a hospital or care home has left."""
    open_form(parent, session, "supplies", given={"placeId": place.id} if place else {})


class ResupplyPanel(WorkingPanel):
    """Each place's hours of fuel, water and oxygen, and whether a truck can get there."""

    overlay_name = "resupply"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.deliveries: list[Delivery] = []
        self.depot = OriginPicker(session, _("Trucks start at"))
        self.depot.name.setWordWrap(False)
        self.enter = button(_("Enter fuel, water and oxygen…"), self._enter, "primary")
        self.summary = label(tone="muted", wrap=True)
        self.places = listing(
            _("Name"),
            _("First runs out"),
            *map(_, SUPPLIES.values()),
            _("Truck"),
            _("Telephone"),
            _("Supplies as of"),
        )
        head = row(self.enter, self.summary, self.status, self.depot, margin=4, spacing=12)
        head.setStretchFactor(self.summary, 1)
        self.setLayout(column(head, self.failure, self.places, spacing=0))
        self.setFocusProxy(self.places)
        self.depot.changed.connect(self.ask_again)
        for signal in (self.places.itemClicked, self.places.itemActivated):
            signal.connect(lambda: self._reveal())

    @property
    def chosen(self) -> Subject | None:
        """The place whose row is selected, if any."""
        index = self.places.currentIndex().row()
        return self.deliveries[index].endurance.place if 0 <= index < len(self.deliveries) else None

    def take_over_from(self, old: Self) -> None:
        """Keep the depot of the panel that this one replaces."""
        self.depot.set_origin(old.depot.origin)

    def work(self, picture: Picture) -> Callable[[], ResupplyRound]:
        """Return the job that lists the places and routes to them."""
        slowdown, depot = self.session.settings.slowdown, self.depot.origin
        return lambda: plan_resupply(picture, router_for(picture, slowdown), depot)

    def present(self, found: ResupplyRound | None) -> None:
        """List the places, keeping the same one chosen."""
        before, position = self.chosen, self.places.verticalScrollBar().value()
        self.deliveries = found.deliveries[:_MOST_LISTED] if found else []
        self.enter.setEnabled(self.session.is_live)
        self.summary.setText(_summary(found) if found else "")
        if found and found.depot:
            self.depot.name.setText(found.depot.name)
        self.places.clear()
        for delivery in self.deliveries:
            assert found
            self.places.addTopLevelItem(item := _item(delivery, found))
            if before and before.key == delivery.endurance.place.key:
                self.places.setCurrentItem(item)
        for index in range(self.places.columnCount()):
            self.places.resizeColumnToContents(index)
        self.places.verticalScrollBar().setValue(position)

    def _reveal(self) -> None:
        if place := self.chosen:
            self.session.reveal(place)

    def _enter(self) -> None:
        report_supplies(self, self.session, self.chosen)


def _summary(found: ResupplyRound) -> str:
    text = _(
        "{listed:,} on reserves or in need. {silent:,} more have not said: unknown is not plenty."
    )
    return text.format(listed=len(found.deliveries), silent=found.silent)


def _item(delivery: Delivery, found: ResupplyRound) -> QTreeWidgetItem:
    endurance, colours = delivery.endurance, theme.current()
    place, reserves, now = endurance.place, endurance.reserves, found.time
    counts = [reserve for reserve in reserves if reserve.is_in_use] or reserves
    said = min((reserve.said.time for reserve in counts if reserve.said), default=None)
    truck = delivery.access.text
    if delivery.travel and delivery.travel.reachable:
        truck += f" ({minutes_text(delivery.travel)})"
    item = QTreeWidgetItem(
        [
            place.name,
            times.clock_text(endurance.runs_out)[5:] if endurance.runs_out else _("unknown"),
            *(reserve.text(now) for reserve in reserves),
            truck,
            telephone_of(place) or _("unknown"),
            times.age_text(said, now) if said else "—",
        ]
    )
    item.setIcon(0, symbols.subject_icon(place))
    for index, reserve in enumerate(reserves, _FIRST_SUPPLY_COLUMN):
        if reserve.is_short(now) or not reserve.said:
            item.setForeground(index, QColor(colours.danger if reserve.said else colours.warning))
    if delivery.access is not TruckAccess.OPEN:
        colour = colours.danger if delivery.access is TruckAccess.CUT_OFF else colours.warning
        item.setForeground(_FIRST_SUPPLY_COLUMN + len(reserves), QColor(colour))
    return item
