"""The form of an evacuation order: its districts can be chosen, and lifting it asks first."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget
from shapely import MultiPoint

from console.geo import gazetteer
from console.geo.boundaries import Region, full_name, japan
from console.i18n import N_, _
from console.layers.kinds.evacuation_order import (
    EVERYWHERE,
    LIFTED,
    district_names,
    is_everywhere,
    is_part_of,
)
from console.layers.municipality import region_named, ward_named
from console.layers.subject import Subject
from console.operations.entry.districts import locate_districts
from console.operations.entry.recording import new_id
from console.operations.entry.submission import report_of
from console.ui.forms.chooser import Chooser, ChooserOption
from console.ui.forms.form import Make
from console.ui.forms.named import NamedPlaceForm
from console.ui.kit.session import Session
from console.ui.kit.widgets import ask, button

_LIFT = "解除"
_SIZES = ("households", "people")
_EXTENT = {"areaName", "geometry", "precision", *_SIZES}


class EvacuationOrderForm(NamedPlaceForm):
    """The form that issues, changes or lifts an evacuation order."""

    telling = ("areaName", "municipality")
    another = N_("A different event")

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        kind: str,
        subject: Subject | None,
        given: Mapping[str, Any],
    ) -> None:
        super().__init__(parent, session, kind, subject, given)
        self._may_lift = False
        self.add_district = button(_("Add a district…"), self._choose_district)
        if layout := self.editors["areaName"].layout():
            layout.addWidget(self.add_district)
        self.setTabOrder(self.editors["areaName"], self.add_district)

    def same_as(self, known: Iterable[Subject]) -> tuple[list[Subject], bool]:
        """Return the orders in force for this very area. It may have one for each hazard."""
        area = _area({path: self.editors[path].state() for path in self.telling})
        in_force = (order for order in known if order.state is not LIFTED)
        return [order for order in in_force if area[1] and _area(order.values) == area], False

    def describe(self, known: Subject) -> str:
        """Return the order's level and area."""
        return f"{_(known.state.label)} · {known.name}"

    def last_values(self) -> Mapping[str, Any]:
        """Return the order's values, without the centres that were looked up from its districts."""
        values = super().last_values()
        is_looked_up = isinstance(values.get("geometry"), MultiPoint) and "precision" in values
        return {**values, "geometry": None, "precision": None} if is_looked_up else values

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield the usual cautions, and those for districts that are not found or are dropped."""
        yield from super().cautions(changes)
        if "areaName" in changes and (unfound := self._districts()[1]):
            text = _("Not found: {names}. The map will hatch the whole municipality.")
            yield text.format(names=_(", ").join(unfound))
        if not (dropped := self._dropped()) or self._lifts_a_part():
            return
        if self.known().get("orderType") == _LIFT:
            text = _("This lifts the order for all of {names}. To keep a part, issue it anew.")
        else:
            text = _(
                "{names} will drop out of this order with no record of lifting. To lift a district,"
                " use “Lift it…”. To give it another level, issue a new order for it."
            )
        yield text.format(names=_(", ").join(dropped))

    def makers(self, changes: dict[str, Any]) -> list[Make]:
        """Return the makers of the order, or of its lifted districts and of those that stay."""
        if not (self.subject and self._lifts_a_part()):
            if self._dropped() and self.known().get("orderType") == _LIFT:  # all of it is over
                changes = {path: changes[path] for path in changes.keys() - _EXTENT}
            return super().makers(changes)
        last, clock = self.subject.values, {"issuedAt": changes.get("issuedAt")}
        part: dict[str, Any] = dict.fromkeys((*_SIZES, "title")) | changes | {"orderId": new_id()}
        rest: dict[str, Any] = clock | {"areaName": "、".join(self._dropped())}
        for path in _SIZES:  # the old figures were those of both
            left = last.get(path, 0) - part[path] if part[path] else 0
            rest[path] = left if left > 0 else None
        region, report = self._municipality(), partial(report_of, self.session.store, self.type)
        for values in (part, rest):
            centres = locate_districts(values["areaName"], region, japan())[0] if region else None
            values.update(geometry=centres, precision="town" if centres else None)
        return [partial(report, values, following=self.subject) for values in (part, rest)]

    def maker(self, changes: dict[str, Any]) -> Make:
        """Return the function that makes the order, placed at its districts if nothing is drawn."""
        is_moved = not changes.keys().isdisjoint({"areaName", "municipality", "geometry"})
        if is_moved and not self._meant() and self.known().get("geometry") is None:
            centres = self._districts()[0]
            changes = changes | {"geometry": centres, "precision": "town" if centres else None}
        return super().maker(changes)

    def record(self) -> None:
        """Record the order, after asking if that would lift it."""
        if self._may_lift or self.known().get("orderType") != _LIFT:
            super().record()
        elif self.subject is None:  # or the order itself would stay in force
            self.refuse(_("To lift an order, select it and press “Lift it…”."))
        elif self.subject.state is LIFTED:
            super().record()
        else:
            question = _("Lift “{level}” for {area}? Every desk and hand-out will show it as over.")
            area = self.editors["areaName"].state() if self._lifts_a_part() else self.subject.name
            text = question.format(level=_(self.subject.state.label), area=area)
            ask(self, text, _("Lift it"), self._lift)

    def _lift(self) -> None:
        self._may_lift = True
        self.record()

    def _dropped(self) -> list[str]:
        """Return the districts of the order in force that the form no longer names."""
        typed, region = self.editors["areaName"].state(), self._municipality()
        is_whole = is_everywhere(typed, region.code if region else "")
        if not self.subject or self.subject.state is LIFTED or is_whole:
            return []
        named = district_names(self.subject.values.get("areaName", ""))
        return [name for name in named if name not in district_names(typed)]

    def _lifts_a_part(self) -> bool:
        if not (self.subject and self._dropped() and self.known().get("orderType") == _LIFT):
            return False
        return is_part_of(self.editors["areaName"].state(), self.subject.values["areaName"])

    def _municipality(self) -> Region | None:
        return region_named(self.editors["municipality"].state(), japan())

    def _districts(self) -> tuple[MultiPoint | None, list[str]]:
        region = self._municipality()
        if not region or self.known().get("geometry") is not None:
            return None, []
        return locate_districts(self.editors["areaName"].state(), region, japan())

    def _choose_district(self) -> None:
        if not (region := self._municipality()):
            self.refuse(_("Give the municipality first."))
            return
        options = [
            ChooserOption(name, "", QIcon(), "", partial(self._add, name))
            for name in (EVERYWHERE, *gazetteer.town_names(region.code))
        ]
        Chooser(self, full_name(region.code), options).open()

    def _add(self, name: str) -> None:
        editor = self.editors["areaName"]
        listed = [] if name == EVERYWHERE else district_names(editor.state())
        editor.restore("、".join(dict.fromkeys([*(n for n in listed if n != EVERYWHERE), name])))


def _area(values: Mapping[str, Any]) -> tuple[str | Region | None, set[str]]:
    given = values.get("municipality", "")
    place = ward_named(given) or region_named(given, japan())
    return place, set(district_names(values.get("areaName", "")))
