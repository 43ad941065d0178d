"""Routes, travel-time bands, what is cut off, and closing or reopening a road."""

import math
from collections.abc import Callable
from typing import Self

import shapely
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QTreeWidgetItem
from shapely import Point

from console.geo.gazetteer import GazetteerPlace
from console.i18n import _
from console.layers.picture import Picture
from console.layers.subject import BLUE, RED, Subject
from console.operations.medical.journeys import obstruction_names
from console.operations.places.origins import Origin, position_of
from console.operations.roads.closures import (
    BLOCKING,
)
from console.ui.features.roads import decisions
from console.ui.features.roads.findings import RoadFindings, find_on_roads
from console.ui.forms import open_form
from console.ui.kit import symbols, theme
from console.ui.kit.origin_picker import OriginPicker
from console.ui.kit.overlay import MapPin, Overlay, Path
from console.ui.kit.session import Pick, Session
from console.ui.kit.texts import minutes_text
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    label,
    listing,
    row,
    set_tone,
    show_text,
    tell,
)
from console.ui.kit.working_panel import WorkingPanel

_MOST_PINS = 30
_MOST_UNFOLDED = 10


class RoadsPanel(WorkingPanel):
    """The panel for routes, travel times and what is cut off."""

    overlay_name = "roads"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._targets: dict[int, Subject | GazetteerPlace] = {}
        self.start, self.end = OriginPicker(session, _("Start")), OriginPicker(session, _("End"))
        self.bands = QCheckBox(_("Colour roads by time from the start"))
        self.answer, self.note = label(tone="title", wrap=True), label(tone="warning", wrap=True)
        self.slowdown = QDoubleSpinBox(
            minimum=1, maximum=10, singleStep=0.1, decimals=1, prefix="× "
        )
        self.slowdown.setKeyboardTracking(False)
        self.slowdown.setValue(session.settings.slowdown)
        self.close_road = button(_("Close a road"), self.ask_to_close, glyph="minus-circle-outline")
        self.reopen_road = button(
            _("Reopen a road"), self.ask_to_reopen, glyph="check-circle-outline"
        )
        self.cut_off = listing("")
        self.cut_off.setRootIsDecorated(True)
        slowdown = row(label(_("Disaster slow-down")), self.slowdown, STRETCH, self.status)
        self.setLayout(
            column(
                row(self.close_road, self.reopen_road),
                self.start,
                self.end,
                self.answer,
                self.failure,
                self.note,
                self.bands,
                slowdown,
                self.cut_off,
                margin=8,
                spacing=5,
            )
        )
        for signal in (self.start.changed, self.end.changed, self.bands.toggled):
            signal.connect(self.ask_again)
        self.slowdown.valueChanged.connect(session.set_slowdown)
        for chosen in (self.cut_off.itemClicked, self.cut_off.itemActivated):
            chosen.connect(self._go)
        session.route_requested.connect(self._on_request)

    def take_over_from(self, old: Self) -> None:
        """Copy the route's two ends."""
        self.start.set_origin(old.start.origin)
        self.end.set_origin(old.end.origin)

    def work(self, picture: Picture) -> Callable[[], RoadFindings]:
        """Return the job that finds the route, the time bands and what is cut off."""
        question = (
            self.session.settings.slowdown,
            self.start.origin,
            self.end.origin,
            self.bands.isChecked(),
        )
        return lambda: find_on_roads(picture, *question)

    def present(self, found: RoadFindings | None) -> None:
        """Show the findings in the panel and on the map."""
        for control in (self.close_road, self.reopen_road):
            control.setEnabled(self.session.is_live)
        self._answer(found)
        self._list(found)
        ends = ((self.start.origin, _("Start")), (self.end.origin, _("End")))
        pins = [MapPin(origin.point, text, "#1a2330") for origin, text in ends if origin]
        cut = found.cut_off.facilities[:_MOST_PINS] if found else ()
        pins += [
            MapPin(point, _("Cut off"), RED) for facility in cut if (point := position_of(facility))
        ]
        paths = (
            (Path(found.route.geometry, BLUE, 5.5, dashed=found.travel.estimated),)
            if found and found.route and found.travel
            else ()
        )
        overlay = Overlay(paths, tuple(pins), found.strokes if found else ())
        self.session.set_overlay(self.overlay_name, overlay if self.isVisible() else None)

    def _answer(self, found: RoadFindings | None) -> None:
        text, notes = "", []
        if found and not found.has_roads:
            notes.append(
                _("There is no atlas and no road data, so times are straight-line estimates.")
            )
        if found and found.beyond_roads:
            beyond = _("{count:,} hospital(s) or aid station(s) lie beyond the road data.")
            notes.append(beyond.format(count=found.beyond_roads))
        if found and found.travel and found.route:
            text = f"{minutes_text(found.travel)} · {found.route.metres / 1000:,.1f} km"
            if risks := found.route.risks:
                notes.append(
                    _("The only way passes {names}").format(names=obstruction_names(risks))
                )
            notes += found.route_notes
            if found.unplaced_near_route:
                unplaced = _("{count:,} closure(s) match no road, and may lie on this route.")
                notes.append(unplaced.format(count=found.unplaced_near_route))
            if found.travel.estimated and found.has_roads:
                notes.append(_("Some times are straight-line estimates, for lack of road data."))
        elif found and found.travel:
            is_gap = found.travel.unconnected
            text = (
                _("The road data does not connect these places")
                if is_gap
                else _("No open road leads there")
            )
        set_tone(
            self.answer,
            "danger" if found and found.travel and math.isinf(found.travel.minutes) else "title",
        )
        show_text(self.answer, text)
        show_text(self.note, "\n".join(notes))

    def _list(self, found: RoadFindings | None) -> None:
        self.cut_off.clear()
        self._targets = {}
        if not found or not found.has_roads:
            return
        cut_off = found.cut_off

        def counted(title: str, count: int, has_data: bool = True) -> str:
            if not has_data:
                return title.format(count=_("no data"))
            if not (found.unplaced or found.ambiguous):
                return title.format(count=count)
            at_least = _("{count:,} or more").format(count=count)
            return title.format(count=at_least if count else _("unknown"))

        title, facilities = _("Hospitals and aid stations cut off: {count}"), cut_off.facilities
        is_known = found.has_facilities
        self._list_group(counted(title, len(facilities), is_known), facilities)
        town_count = sum(map(len, cut_off.towns.values()))
        group = self._group(counted(_("Places cut off: {count}"), town_count))
        for municipality, towns in cut_off.towns.items():
            parent = self._add(
                group,
                GazetteerPlace(
                    f"{municipality} ({len(towns)})",
                    shapely.MultiPoint([town.geometry.centroid for town in towns]),
                    "",
                ),
            )
            for town in towns:
                self._add(parent, town)
        homes = cut_off.shelters_and_homes
        title = _("Shelters and care homes cut off: {count}")
        self._list_group(counted(title, len(homes), found.has_shelters), homes)
        if doubted := found.in_doubt:
            title = _("May be cut off too: {count}").format(count=len(doubted))
            self._list_group(title, doubted).setExpanded(len(doubted) <= _MOST_UNFOLDED)
        if unclear := found.ambiguous:
            title = _("Upper or lower road unclear: {count}")
            self._list_group(title.format(count=len(unclear)), unclear, found.places)
        title = _("Reports that match no road: {count}")  # last, since they may be many
        self._list_group(
            title.format(count=len(cut_off.unmatched)), cut_off.unmatched, found.places
        )

    def _list_group(
        self,
        title: str,
        targets: tuple[Subject | GazetteerPlace, ...],
        places: dict[tuple[str, str], str] | None = None,
    ) -> QTreeWidgetItem:
        group = self._group(title)
        for target in targets:
            item = self._add(group, target)
            if isinstance(target, Subject):
                item.setIcon(0, symbols.subject_icon(target))
                if places:
                    item.setText(0, f"{target.name} · {places[target.key]}")
        return group

    def _group(self, title: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.cut_off, [title])
        item.setFont(0, theme.font(bold=True))
        item.setExpanded(True)
        return item

    def _add(self, parent: QTreeWidgetItem, target: Subject | GazetteerPlace) -> QTreeWidgetItem:
        item = QTreeWidgetItem(
            parent, [target.name], QTreeWidgetItem.ItemType.UserType.value + len(self._targets)
        )
        self._targets[item.type()] = target
        return item

    def _go(self, item: QTreeWidgetItem) -> None:
        if (target := self._targets.get(item.type())) and target.geometry is not None:
            self.session.look_requested.emit(target.geometry, True)
        elif isinstance(target, Subject):
            self.session.select(target)

    def _on_request(self, start: Origin | None, end: Origin | None) -> None:
        self.start.set_origin(start or self.start.origin)
        self.end.set_origin(end or self.end.origin)

    def ask_to_close(self) -> None:
        """Ask for a click on a road, then open the dialog that closes it."""

        def take(point: Point, road: Subject | None) -> None:
            if road:
                decisions.close_road(self, self.session, road, point)
            else:
                decisions.close_nearest_road(self, self.session, point)

        picture = self.session.picture
        if picture and not picture.views["road"].subjects and not decisions.has_atlas_roads():
            open_form(self, self.session, "road-regulation")  # there is no line to click
            return
        self.session.set_visible("road", True)
        self.session.set_pick(Pick(_("Click the spot where the road is closed."), take, ("road",)))

    def ask_to_reopen(self) -> None:
        """Ask for a click on a closure or damage, then open the dialog that clears it."""

        def take(_point: Point, report: Subject | None) -> None:
            if report and report.state in BLOCKING:
                decisions.reopen_road(self, self.session, report)
            else:
                tell(
                    self,
                    _(
                        "Nothing closes the road at that spot. Click the symbol of a closure or of damage."
                    ),
                )

        kinds = ("road-regulation", "road-damage")
        for kind in kinds:
            self.session.set_visible(kind, True)
        self.session.set_pick(
            Pick(_("Click the closure or the damage that has been cleared."), take, kinds)
        )
