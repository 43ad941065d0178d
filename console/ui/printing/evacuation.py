"""A sheet for each vehicle and each receiver of an evacuation, with telephone numbers."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from console import times
from console.i18n import _
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.alerts.alert import Alert
from console.operations.alerts.listing import all_alerts
from console.operations.medical.evacuation.proposal import load_text
from console.operations.medical.evacuation.runs import BookedRun, booked_runs
from console.operations.medical.fleet import class_of
from console.operations.medical.journeys import Journeys
from console.operations.medical.receiver import telephone_of
from console.operations.medical.receivers import Receivers
from console.operations.places.origins import position_of
from console.operations.roads.routers import router_for
from console.ui.printing.pdf_document import COLOURS, Cell, PdfDocument, Row, printed

_LoadCells = Callable[[BookedRun], Row]


def print_sheets(path: Path, picture: Picture, slowdown: float) -> None:
    """Write a page for each vehicle and then each receiver, of the confirmed runs still to arrive."""
    by_vehicle, by_receiver = defaultdict(list), defaultdict(list)
    load_cells = partial(_load_cells, picture, Receivers.of(picture), all_alerts(picture, slowdown))
    journeys = Journeys.of(picture, router_for(picture, slowdown))
    for run in booked_runs(picture, journeys.router):
        if run.is_open:
            by_vehicle[run.transports[0].values.get("ambulanceId")].append(run)
            by_receiver[run.transports[0].values.get("hospitalId")].append(run)
    title, note = _("Evacuation sheets"), times.clock_text(picture.moment.time)
    with printed(
        path, title, note, is_drill=picture.moment.store.is_drill, landscape=True
    ) as paper:
        for runs in by_vehicle.values():
            _vehicle_sheet(paper, runs, load_cells, journeys)
        for runs in by_receiver.values():
            _receiver_sheet(paper, sorted(runs, key=lambda run: run.arrives), load_cells)


def _vehicle_sheet(
    paper: PdfDocument, runs: Sequence[BookedRun], load_cells: _LoadCells, journeys: Journeys
) -> None:
    title = _("Runs of {name}").format(name=runs[0].vehicle_name)
    _head(paper, title, runs[0].vehicle, runs)
    header = (
        _("Set out by"),
        _("Evacuating from"),
        _("Departs loaded"),
        _("Arrives"),
        _("Receiver"),
    )
    rows: list[Row] = [
        (
            _clock(run.sets_out),
            _contact(run.origin.name, run.origin, _directions(journeys, run, run.origin)),
            _clock(run.departs),
            _clock(run.arrives),
            _contact(run.receiver_name, run.receiver, _directions(journeys, run, run.receiver)),
            *load_cells(run),
        )
        for run in runs
    ]
    paper.table(rows, (9, 18, 10, 9, 18, 15, 18, 7), header=_header(title, header), size=11)


def _receiver_sheet(paper: PdfDocument, runs: Sequence[BookedRun], load_cells: _LoadCells) -> None:
    title = _("Arrivals at {name}").format(name=runs[0].receiver_name)
    _head(paper, title, runs[0].receiver, runs)
    header = (_("Arrives"), _("Carried by"), _("Evacuating from"))
    rows: list[Row] = [
        (
            _clock(run.arrives),
            _contact(run.vehicle_name, run.vehicle),
            _contact(run.origin.name, run.origin),
            *load_cells(run),
        )
        for run in runs
    ]
    paper.table(rows, (8, 20, 22, 24, 20, 6), header=_header(title, header), size=11)


def _head(paper: PdfDocument, title: str, owner: Subject | None, runs: Sequence[BookedRun]) -> None:
    paper.new_page()
    paper.heading(title, 18)
    total = _("{count} patient(s)").format(count=sum(run.patients for run in runs))
    paper.text(f"{_telephone(owner)}    {total}", 13)
    advice = _("Times are estimates. Tell headquarters of each departure and arrival.")
    paper.text(Cell(advice, colour=COLOURS.muted))


def _header(title: str, columns: Row) -> list[Row]:
    """Return the rows that top each page. They name the sheet, since pages are handed out loose."""
    columns = (*columns, _("Patients on board"), _("Caution"), _("Checked"))
    return [[Cell(title, span=len(columns), bold=True)], columns]


def _load_cells(
    picture: Picture, receivers: Receivers, alerts: Sequence[Alert], run: BookedRun
) -> Row:
    cautions = [*run.problems_among(alerts), *run.cautions(picture, receivers)]
    if any(trip.values.get("acceptedRisk") for trip in run.transports):
        cautions.append(run.transports[0].values.get("reasons", ""))
    who = "\n".join(load_text({demand: count}) for demand, count in run.load.items())
    return who, Cell("\n".join(cautions), colour=COLOURS.danger), ""


def _directions(journeys: Journeys, run: BookedRun, place: Subject | None) -> str:
    """Return where a crew finds a place: its address, or for a helicopter the landing point."""
    if not (vehicle_class := class_of(run.vehicle)).flies:
        return str(place.values.get("place/address", "")) if place else ""
    point = position_of(place) if place else None
    site = journeys.landing_point(vehicle_class, point) if point else None
    if not (site and (at := position_of(site))):
        return f"{_('Landing point')}: {_('unknown')}"
    return f"{_('Landing point')}: {site.name}\n{at.y:.4f}N {at.x:.4f}E"


def _contact(name: str, subject: Subject | None, directions: str = "") -> str:
    return "\n".join(filter(None, (name, directions, _telephone(subject))))


def _telephone(subject: Subject | None) -> str:
    return f"{_('Telephone')}: {(subject and telephone_of(subject)) or _('unknown')}"


def _clock(time: datetime | None) -> str:
    return times.clock_text(time)[5:] if time else "—"
