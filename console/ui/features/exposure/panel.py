"""The tab that counts exposed residents, and lists the facilities in hazard zones."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTreeWidget, QTreeWidgetItem

from console.geo.boundaries import Region
from console.i18n import _
from console.layers.hazard_zones import FacilitySurvey, finding_text, survey_facilities
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.places.people import CutOffPeople, HeadCount, people_counter, people_text
from console.operations.roads.routers import router_for
from console.ui.kit import symbols, theme
from console.ui.kit.session import Session
from console.ui.kit.widgets import button, column, frame, icon, label, listing, row, tip
from console.ui.kit.working_panel import WorkingPanel

_TARGET = Qt.ItemDataRole.UserRole
_MOST_LISTED = 1000


@dataclass(frozen=True)
class _Exposure:
    facilities: FacilitySurvey | None  # None without hazard maps
    counts: list[HeadCount] | None = None  # None without population
    cut_off: CutOffPeople | None = None  # None without roads, too
    area: Region | None = None


class ExposurePanel(WorkingPanel):
    """Residents by warning, order and closure, beside the facilities in hazard zones."""

    overlay_name = "exposure"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.people = listing(_("What"), _("Residents"), _("Where"), _("Note"))
        self.facilities = listing(_("Name"), _("State"), _("Hazard zones"))
        self.people_note, self.facilities_note = label(wrap=True), label(wrap=True)
        self.add_data = button(_("Add to the atlas…"), lambda: session.atlas_requested.emit([]))
        heads = row(self.people_note, self.status), row(self.facilities_note, self.add_data)
        splitter = QSplitter(childrenCollapsible=False)
        for head, view in zip(heads, (self.people, self.facilities), strict=True):
            head.setStretch(0, 1)
            splitter.addWidget(frame(column(head, view, margin=4, spacing=2)))
            view.itemActivated.connect(self._reveal)
        splitter.setSizes([560, 440])
        self.setLayout(column(self.failure, splitter))
        for signal in (session.atlas_changed, session.home_area_changed):
            signal.connect(self.ask_again)

    def work(self, picture: Picture) -> Callable[[], _Exposure]:
        """Return the job that counts and surveys."""
        return partial(_exposure_in, picture, self.session.settings.slowdown)

    def present(self, found: _Exposure | None) -> None:
        """Fill both lists, and say what they leave out."""
        views = self.people, self.facilities
        positions = [view.verticalScrollBar().value() for view in views]
        for view in views:
            view.clear()
        self.people_note.setText(_people_note(found) if found else "")
        self.facilities_note.setText(_facilities_note(found.facilities) if found else "")
        self.add_data.setVisible(bool(found and None in (found.counts, found.facilities)))
        if found and found.counts is not None:
            self._list_cut_off(found.cut_off)
            for count in found.counts:
                cells = count.label, count.text, _name_of(count.subject), _caveat(count)
                self._add_count(count.subject, *cells).setIcon(0, symbols.state_icon(count.state))
        if found and found.facilities:
            listed = found.facilities.inside + found.facilities.rough
            for facility, finding in listed[:_MOST_LISTED]:
                cells3 = facility.name, _(facility.state.label), finding_text(facility, finding)
                _line(self.facilities, facility, *cells3).setIcon(0, symbols.subject_icon(facility))
        for view, position in zip(views, positions, strict=True):
            for index in range(view.columnCount() - 1):
                view.resizeColumnToContents(index)
                view.setColumnWidth(index, min(view.columnWidth(index) + 8, 200))
            view.verticalScrollBar().setValue(position)

    def _list_cut_off(self, cut_off: CutOffPeople | None) -> None:
        title = _("Cut off by closures")
        if cut_off is None:
            lines = [self._add_count(None, title, _("unknown"), "", _("There is no road data."))]
        else:
            total = people_text(cut_off.people, is_partial=cut_off.is_partial)
            parts = cut_off.by_municipality
            note = _cut_off_caveat(cut_off)
            lines = (
                [self._add_count(None, title, total, _("Total"), note)] if len(parts) != 1 else []
            )
            for region, people in parts.items():
                text, said = (people_text(people), "") if len(parts) > 1 else (total, note)
                lines.append(self._add_count(region, title, text, region.label, said))
            if cut_off.in_doubt:
                why = _("their only way passes unconfirmed or partly repaired damage")
                cells = _("May be cut off too"), people_text(cut_off.in_doubt), _("Total"), why
                lines.append(self._add_count(None, *cells))
        for line in lines:
            line.setIcon(0, icon("road-variant"))

    def _add_count(self, target: Subject | Region | None, *cells: str) -> QTreeWidgetItem:
        line = _line(self.people, target, *cells)
        line.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        line.setFont(1, theme.font(bold=True))
        return line

    def _reveal(self, line: QTreeWidgetItem) -> None:
        if isinstance(target := line.data(0, _TARGET), Subject):
            self.session.reveal(target)
        elif target:
            self.session.look_requested.emit(target.outline, True)


def _exposure_in(picture: Picture, slowdown: float) -> _Exposure:
    facilities, counter = survey_facilities(picture.views), people_counter(picture)
    if counter is None:
        return _Exposure(facilities)
    counts = counter.in_orders() + counter.in_bulletins()
    return _Exposure(
        facilities, counts, counter.cut_off(router_for(picture, slowdown)), counter.area
    )


def _line(view: QTreeWidget, target: object, *cells: str) -> QTreeWidgetItem:
    line = QTreeWidgetItem(view, list(cells))
    line.setData(0, _TARGET, target)
    for index, text in enumerate(cells):
        line.setToolTip(index, tip(text))
    return line


def _people_note(found: _Exposure) -> str:
    if found.counts is None:
        return _("The atlas holds no population, so nobody can be counted.")
    if found.area is None:
        return _("Residents at the census, wherever it is loaded. These are not casualties.")
    text = _("Residents of {area} at the census. These are not casualties.")
    return text.format(area=found.area.label)


def _facilities_note(survey: FacilitySurvey | None) -> str:
    if survey is None:
        return _("The atlas holds no hazard maps.")
    text = _(
        "Facilities in hazard zones: {inside:,}. Outside those loaded: {outside:,}. "
        "Unknown: {unknown:,}."
    )
    return text.format(inside=len(survey.inside), outside=survey.outside, unknown=survey.unknown)


def _name_of(subject: Subject) -> str:
    """Return a name that tells an earthquake from its aftershock."""
    return f"{subject.name} {subject.values.get('magnitudeText', '')}".strip()


def _cut_off_caveat(cut_off: CutOffPeople) -> str:
    unmatched = _("{count:,} closure(s) match no road").format(count=cut_off.unmatched)
    beyond = _("{people:,} residents live beyond the road data").format(people=cut_off.beyond_roads)
    far = _("{people:,} of these are uncertain (over 1 km from any known road)")
    notes = (
        far.format(people=cut_off.far_from_roads) if cut_off.far_from_roads else "",
        unmatched if cut_off.unmatched else "",
        beyond if cut_off.beyond_roads else "",
        _("population or shapes are missing for part of it") if cut_off.lacks_census else "",
    )
    return _(", ").join(filter(None, notes))


def _caveat(count: HeadCount) -> str:
    stated = count.subject.values.get("people")
    is_past = count.subject.values.get("inForce") is False
    notes = (
        _("a past earthquake") if is_past else "",
        _("the order says {people:,}").format(people=stated) if isinstance(stated, int) else "",
        _("its area is not drawn") if count.people is None and not count.is_partial else "",
        _("population or shapes are missing for part of it") if count.is_partial else "",
        _("approximate area") if count.is_rough else "",
    )
    return _(", ").join(filter(None, notes))
