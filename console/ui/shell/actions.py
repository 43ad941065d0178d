"""What staff can do with a subject or a spot. The inspector and the map's menu both offer these."""

from collections.abc import Iterable, Iterator

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget
from shapely import Point

from console.i18n import _
from console.layers.subject import Subject
from console.operations.entry.recording import can_withdraw
from console.operations.places.origins import Origin, position_of
from console.ui.kit.dialogs import withdrawal
from console.ui.kit.session import ContextAction, Session


def actions_for(
    parent: QWidget, session: Session, subject: Subject, clicked: Point | None
) -> Iterator[ContextAction]:
    """Yield what the features offer for a subject, and then its withdrawal."""
    offered = [action for offer in session.offers for action in offer(subject)]
    if point := clicked or position_of(subject):
        offered += [action for offer in session.click_offers for action in offer(subject, point)]
    yield from _primary_first(offered)
    if can_withdraw(subject.kind):
        yield ContextAction(
            _("Withdraw the latest report…"),
            lambda: withdrawal.withdraw(parent, session, subject.reports[0]),
            session.is_live,
        )


def actions_at(session: Session, point: Point) -> Iterator[ContextAction]:
    """Yield what the features offer for a spot on the map, and then copying its coordinates."""
    if not session.picture:
        return
    here = Origin.at(session.picture, point)
    yield from _primary_first(action for offer in session.spot_offers for action in offer(here))
    yield ContextAction(
        _("Copy the coordinates"),
        lambda: QGuiApplication.clipboard().setText(f"{point.x:.5f},{point.y:.5f}"),
    )


def _primary_first(actions: Iterable[ContextAction]) -> list[ContextAction]:
    return sorted(actions, key=lambda action: not action.is_primary)
