"""Issuing an instruction, and recording what its recipients answer."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from console.errors import HonbuError
from console.i18n import _
from console.layers.bases.orders import ORDER_KINDS, Order
from console.layers.picture import Picture
from console.operations.entry.recording import after, first_report, follow_up, record
from console.store import Store
from console.text import fold


def orders_in(picture: Picture) -> list[Order]:
    """Return all orders: those that need chasing first, then the newest."""
    found = (order for kind in ORDER_KINDS for order in picture.views[kind].subjects)
    return sorted(
        (order for order in found if isinstance(order, Order)),
        key=lambda order: (
            bool(order.overdue),
            bool(order.refusals),
            order.reports[0].time,
        ),
        reverse=True,
    )


def known_recipients(picture: Picture) -> list[str]:
    """Return recipients to suggest: the most often written to, then the field teams."""
    asked = Counter(status.recipient for order in orders_in(picture) for status in order.standings)
    teams = sorted(team.name for team in picture.views["team"].subjects)
    return _distinct([*sorted(asked, key=lambda name: (-asked[name], name)), *teams])


def instruct(
    store: Store,
    values: Mapping[str, Any],
    recipients: Sequence[str],
    within: timedelta | None,
    operator: str,
) -> None:
    """Record an instruction to recipients, due within a period if one is given."""
    if not values.get("title"):
        raise HonbuError(_("Say in a line what is to be done."))
    if not (names := _distinct(recipients)):
        raise HonbuError(_("Choose at least one recipient."))
    stamp = {"recipient": names, "dueAt": within and store.now() + within, "issuer": operator}
    record(store, operator, first_report(store, "instruction", {**values, **stamp}, operator))


def respond(
    store: Store, order: Order, recipients: Sequence[str], values: Mapping[str, Any], operator: str
) -> None:
    """Record the same response for each of `recipients`."""
    if not recipients:
        raise HonbuError(_("Choose at least one recipient."))
    earlier = (order, *(status.response for status in order.standings))
    when = after(store, (subject.observed for subject in earlier if subject), order.name)
    common = {**values, "observedAt": when, "orderId": order.id, "title": order.name}
    own = ({"responseId": f"{order.id}/{fold(to)}", "respondingBody": to} for to in recipients)
    record(store, operator, *(first_report(store, "response", common | e, operator) for e in own))


def close(store: Store, order: Order, operator: str) -> None:
    """Stop waiting for responses. An evacuation order or a posture stays in force."""
    record(store, operator, follow_up(store, order, {"closed": True}, operator))


def _distinct(names: Iterable[str]) -> list[str]:
    found: dict[str, str] = {}
    for name in names:
        found.setdefault(fold(name), name.strip())
    return [name for name in found.values() if name]
