"""Roads: routes, travel-time bands, what is cut off, and closing or reopening a road."""

from collections.abc import Iterator
from functools import partial

from shapely import Point

from console.i18n import _
from console.layers.subject import Subject
from console.operations.places.origins import Origin
from console.operations.roads import closures
from console.ui.features import Host
from console.ui.features.roads import decisions
from console.ui.features.roads.panel import RoadsPanel
from console.ui.kit import workspaces
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction


def install(host: Host) -> None:
    """Add the roads panel and its actions to the window."""
    session = host.session
    host.add_side_panel(panel := RoadsPanel(session), _("Roads"), workspace=workspaces.ROADS)
    add_action(host.menus.report, _("Close a road…"), panel.ask_to_close)
    add_action(host.menus.report, _("Reopen a road…"), panel.ask_to_reopen)
    session.route_requested.connect(lambda: host.show_panel(panel))
    session.offers.append(partial(_offers, host))
    session.click_offers.append(partial(_click_offers, host))
    session.spot_offers.append(partial(_spot_offers, host))


def _click_offers(host: Host, subject: Subject, point: Point) -> Iterator[ContextAction]:
    if subject.kind == "road":
        close = partial(decisions.close_road, host.widget, host.session, subject, point)
        yield ContextAction(_("Close this road…"), close, host.session.is_live, is_primary=True)


def _offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    session = host.session
    if subject.state in closures.BLOCKING:
        reopen = partial(decisions.reopen_road, host.widget, session, subject)
        yield ContextAction(_("Reopen this road…"), reopen, session.is_live, is_primary=True)


def _spot_offers(host: Host, here: Origin) -> Iterator[ContextAction]:
    session = host.session
    request = session.route_requested.emit
    yield ContextAction(_("Route from here"), partial(request, here, None), is_primary=True)
    yield ContextAction(_("Route to here"), partial(request, None, here), is_primary=True)
    if decisions.has_atlas_roads():
        close = partial(decisions.close_nearest_road, host.widget, session, here.point)
        yield ContextAction(_("Close the road here…"), close, session.is_live)
