"""Issuing an instruction, and recording what its recipients answer."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.orders import ORDER_KINDS, Order
from console.layers.picture import Picture
from console.operations.recording import after, first_report, follow_up, record
from console.store import Store
from console.text import fold


def orders_in(picture: Picture) -> list[Order]:
    """Those that need chasing first, then the newest."""
    found = (each for kind in ORDER_KINDS for each in picture.views[kind].subjects)
    return sorted(
        (each for each in found if isinstance(each, Order)),
        key=lambda each: (
            bool(each.overdue),
            bool(each.refusals),
            each.reports[0].time,
        ),
        reverse=True,
    )


def known_recipients(picture: Picture) -> list[str]:
    """Those written to most often first, then the field teams."""
    asked = Counter(each.recipient for order in orders_in(picture) for each in order.standings)
    teams = sorted(each.name for each in picture.views["team"].subjects)
    return _distinct([*sorted(asked, key=lambda name: (-asked[name], name)), *teams])


def instruct(
    store: Store,
    values: Mapping[str, Any],
    recipients: Sequence[str],
    within: timedelta | None,
    operator: str,
) -> None:
    if not values.get("title"):
        raise HonbuError(_("Say in a line what is to be done."))
    if not (names := _distinct(recipients)):
        raise HonbuError(_("Choose at least one recipient."))
    stamp = {"recipient": names, "dueAt": within and store.now() + within, "issuer": operator}
    record(store, operator, first_report(store, "instruction", {**values, **stamp}, operator))


def respond(
    store: Store, order: Order, recipients: Sequence[str], values: Mapping[str, Any], operator: str
) -> None:
    """Records the same response for each of `recipients`."""
    if not recipients:
        raise HonbuError(_("Choose at least one recipient."))
    earlier = (order, *(each.response for each in order.standings))
    when = after(store, (each.observed for each in earlier if each), order.name)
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
