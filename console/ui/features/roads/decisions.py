"""The dialogs that close and reopen a road."""

import contextlib
import functools

from PySide6.QtWidgets import QLineEdit, QWidget
from shapely import Point

from console.atlas.file import AtlasError
from console.atlas.library import current_atlas
from console.i18n import _
from console.layers.subject import RED, Subject
from console.operations.roads import closures
from console.operations.roads.routers import network_for
from console.routing.network import RoadSpot
from console.routing.obstructions import TOLERANCE_METRES
from console.ui.kit.dialogs.decision import DecisionDialog, Write
from console.ui.kit.jobs import Job
from console.ui.kit.overlay import MapPin, Overlay, Path
from console.ui.kit.session import Session
from console.ui.kit.widgets import tell


def has_atlas_roads() -> bool:
    """Return whether the atlas in use has roads to click on."""
    with contextlib.suppress(AtlasError):  # its banner says so
        return bool((atlas := current_atlas()) and atlas.has("roads/edges"))
    return False


def close_nearest_road(parent: QWidget, session: Session, near: Point) -> None:
    """Find the road at a click, and open the dialog that closes it."""
    picture, aim = session.picture, session.click_metres
    assert picture

    def find() -> RoadSpot | None:
        network = network_for(picture)
        return network.nearest_road(near, aim) if network else None

    def offer(road: RoadSpot | None) -> None:
        if road and road.metres_away <= max(TOLERANCE_METRES, aim):
            close_road(parent, session, road, road.point)
        else:
            tell(parent, _("There is no road at that spot. Zoom in, and click on the line."))

    job = Job(parent)
    job.done.connect(offer)
    job.failed.connect(lambda cause: tell(parent, cause))
    job.submit(find)


def close_road(parent: QWidget, session: Session, road: Subject | RoadSpot, near: Point) -> None:
    """Open the dialog that closes a road at one spot."""
    reason = QLineEdit()

    def prepare() -> Write:
        return functools.partial(closures.close_road, session.store, road, near, reason.text())

    summary = _("{name} will be closed to all vehicles at this spot, and routes will go round it.")
    name = road.name or _("Unnamed road")
    dialog = DecisionDialog(
        parent, session, _("Close the road"), summary.format(name=name), prepare
    )
    dialog.form.addRow(_("Reason"), reason)
    # Staff must see which of the streets near their click is meant.
    paths = (Path(road.section, RED, 5.5),) if isinstance(road, RoadSpot) else ()
    session.set_overlay("closing", Overlay(paths, (MapPin(near, _("Close the road"), RED),)))
    dialog.finished.connect(lambda: session.set_overlay("closing", None))
    dialog.open()
    dialog.stand_aside()
    reason.setFocus()


def reopen_road(parent: QWidget, session: Session, subject: Subject) -> None:
    """Open the dialog that clears everything that blocks a road there."""
    assert session.picture
    blockers = closures.blockers_with(session.picture, subject)
    lines = [_("Ambulances will be routed through here again. This clears:"), *_listed(blockers)]
    if around := closures.blockers_around(session.picture, subject):
        stays = _("Routes will still avoid this spot, until these are cleared too:")
        lines = [stays, *_listed(around), "", _("This clears only:"), *_listed(blockers)]
    write = functools.partial(closures.reopen, session.store, blockers)
    DecisionDialog(parent, session, _("Reopen the road"), "\n".join(lines), lambda: write).open()


def _listed(reports: list[Subject]) -> list[str]:
    return [f"• {report.name} ({_(report.state.label)})" for report in reports]
