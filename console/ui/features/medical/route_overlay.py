"""Draws the selected transport's route on the map, and the way round if that is blocked."""

from PySide6.QtCore import QObject

from console.layers.picture import Picture
from console.layers.subject import RED, Subject
from console.operations.medical.route_check import blockage_of, goes_by_road
from console.operations.medical.transports import next_steps
from console.operations.roads.routers import router_for
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import Overlay, Path
from console.ui.kit.session import Session

_NAME = "transport"


class RouteOverlay(QObject):
    """Follows the selection, and keeps the session's overlay of a transport up to date."""

    def __init__(self, parent: QObject, session: Session) -> None:
        super().__init__(parent)
        self._session = session
        self._job = Job(self)
        self._job.done.connect(lambda paths: session.set_overlay(_NAME, Overlay(paths)))
        self._job.failed.connect(lambda: session.set_overlay(_NAME, None))
        session.selection_changed.connect(self._renew)
        session.picture_changed.connect(self._renew)

    def _renew(self) -> None:
        picture, trip = self._session.picture, self._session.selection
        slowdown = self._session.settings.slowdown
        if picture and trip and next_steps(trip):
            self._job.submit(lambda: paths_of(picture, slowdown, trip))
        else:
            self._job.cancel()
            self._session.set_overlay(_NAME, None)


def paths_of(picture: Picture, slowdown: float, trip: Subject) -> tuple[Path, ...]:
    """Return an open transport's route. A blocked one is thin, red and dashed, under its detour."""
    by_road = goes_by_road(picture, trip)
    blockage = blockage_of(picture, router_for(picture, slowdown), trip) if by_road else None
    if blockage is None:
        return (Path(trip.geometry, trip.state.colour, 4),) if trip.geometry else ()
    paths = [Path(trip.geometry, RED, 2, dashed=True)] if trip.geometry else []
    if detour := blockage.detour.route():
        paths.append(Path(detour.geometry, trip.state.colour, 4))
    return tuple(paths)
