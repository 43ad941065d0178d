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
from console.layers.kinds.evacuation_order import EVERYWHERE, LIFTED
from console.layers.municipality import region_named
from console.layers.subject import Subject
from console.operations.entry.districts import district_names, locate_districts
from console.ui.forms.chooser import Chooser, ChooserOption
from console.ui.forms.form import Make
from console.ui.forms.named import NamedPlaceForm
from console.ui.kit.session import Session
from console.ui.kit.widgets import ask, button

_LIFT = "解除"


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
        area = self._municipality(), set(district_names(self.editors["areaName"].state()))
        return [o for o in known if area[1] and o.state is not LIFTED and _area(o) == area], False

    def describe(self, known: Subject) -> str:
        """Return the order's level and area."""
        return f"{_(known.state.label)} · {known.name}"

    def last_values(self) -> Mapping[str, Any]:
        """Return the order's values, without the centres that were looked up from its districts."""
        values = super().last_values()
        is_looked_up = isinstance(values.get("geometry"), MultiPoint) and "precision" in values
        return {**values, "geometry": None, "precision": None} if is_looked_up else values

    def cautions(self, changes: Mapping[str, Any]) -> Iterable[str]:
        """Yield the usual cautions, and one for districts that cannot be found."""
        yield from super().cautions(changes)
        if "areaName" in changes and (unfound := self._districts()[1]):
            text = _("Not found: {names}. The map will hatch the whole municipality.")
            yield text.format(names=_(", ").join(unfound))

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
            text = question.format(level=_(self.subject.state.label), area=self.subject.name)
            ask(self, text, _("Lift it"), self._lift)

    def _lift(self) -> None:
        self._may_lift = True
        self.record()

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


def _area(order: Subject) -> tuple[Region | None, set[str]]:
    region = region_named(order.values.get("municipality", ""), japan())
    return region, set(district_names(order.values.get("areaName", "")))
