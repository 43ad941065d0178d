"""Imported lists: ending what they no longer name, and joining or parting their subjects."""

from collections.abc import Iterator
from functools import partial

from shapely import Point

from console.i18n import _
from console.layers.subject import Doubt, Subject
from console.operations.entry import lists
from console.ui.features import Host
from console.ui.features.lists.dialogs import PartDialog, UnlistedDialog
from console.ui.kit.dialogs.decision import DecisionDialog
from console.ui.kit.menus import add_action
from console.ui.kit.session import ContextAction, Pick


def install(host: Host) -> None:
    """Add the menu entry for what is no longer listed, and the actions on a subject."""
    add_action(host.menus.report, _("No longer listed…"), partial(_review, host))
    host.session.offers.append(partial(_offers, host))


def _review(host: Host, kind: str | None = None) -> None:
    UnlistedDialog(host.widget, host.session, kind).open()


def _offers(host: Host, subject: Subject) -> Iterator[ContextAction]:
    session = host.session
    if Doubt.UNLISTED in subject.doubts:
        review = partial(_review, host, subject.kind)
        yield ContextAction(_("End what is no longer listed…"), review, session.is_live)
    if lists.can_join(subject.kind):
        prompt = _("Click the marker that is the same as {name}.").format(name=subject.name)
        pick = Pick(prompt, partial(_join, host, subject), (subject.kind,))
        yield ContextAction(
            _("Join with another marker…"), partial(session.set_pick, pick), session.is_live
        )
        yield ContextAction(
            _("Separate into two…"),
            lambda: PartDialog(host.widget, session, subject).open(),
            session.is_live,
        )


def _join(host: Host, subject: Subject, _point: Point, other: Subject | None) -> None:
    if other is None or other.id == subject.id:
        return
    summary = _(
        "{one} and {other} will show as one, in the state of the latest report on either."
        " They can be separated again."
    ).format(one=subject.name, other=other.name)
    write = partial(lists.join, host.session.store, subject, other)
    dialog = DecisionDialog(
        host.widget, host.session, _("Join two markers"), summary, lambda: write
    )
    dialog.confirm.setText(_("Join"))
    dialog.open()
