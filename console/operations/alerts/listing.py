"""Gathers the alerts from every source, and records signatures for them."""

import functools
import importlib
import logging
import pkgutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from console.errors import HonbuError
from console.i18n import N_, _
from console.layers.picture import Picture
from console.operations.alerts import sources
from console.operations.alerts.alert import Alert, AlertContext, AlertType, Urgency
from console.operations.entry.recording import first_report, record
from console.store import Store

SIGNATURE_LASTS = timedelta(hours=12)  # a shift: the next one sees what is still unresolved
UNCHECKED = AlertType("unchecked", N_("Could not be checked"), Urgency.SOON)

Source = Callable[[AlertContext], Iterable[Alert]]

log = logging.getLogger(__name__)


def open_alerts(picture: Picture, slowdown: float) -> list[Alert]:
    """Return the alerts that nobody has signed for, the most urgent first."""
    return [alert for alert in all_alerts(picture, slowdown) if not alert.is_signed]


def all_alerts(picture: Picture, slowdown: float) -> list[Alert]:
    """Return every alert whose cause remains, signed for or not, the most urgent first."""
    context = AlertContext(picture, slowdown)
    signed = {
        signature.id
        for signature in picture.views["alert-signature"].subjects
        if context.time - signature.reports[0].time < SIGNATURE_LASTS
    }
    found = {
        alert.key: alert
        for name, source in _sources().items()
        for alert in _guarded(name, source, context)
    }
    marked = (
        replace(alert, is_signed=key in signed and alert.type.can_be_signed)
        for key, alert in found.items()
    )
    return sorted(marked, key=lambda alert: (alert.type.urgency, alert.type.code, alert.message))


def summary_text(alerts: Iterable[Alert]) -> str:
    """Return one line that counts alerts by title. It holds nothing personal."""
    counts = Counter(_(alert.type.title) for alert in alerts)
    return " · ".join(f"{title} {count:,}" for title, count in counts.items())


def sign_for(store: Store, alerts: Sequence[Alert], operator: str) -> None:
    """Record that the operator has taken these alerts in hand, which takes them off the list."""
    values = ({"alertKey": alert.key, "title": _(alert.type.title)} for alert in alerts)
    record(store, operator, *(first_report(store, "alert-signature", v, operator) for v in values))


def unchecked(cause: str) -> Alert:
    """Return the alert that says that others may be missing."""
    return Alert(UNCHECKED, "", "", _("Alerts may be missing: {cause}").format(cause=cause), cause)


@functools.cache
def _sources() -> dict[str, Source]:
    names = (module.name for module in pkgutil.iter_modules(sources.__path__))
    return {name: importlib.import_module(f"{sources.__name__}.{name}").alerts for name in names}


def _guarded(name: str, source: Source, context: AlertContext) -> Iterator[Alert]:
    """Yield a source's alerts. A failure is an alert too, since silence would read as all well."""
    try:
        yield from source(context)
    except Exception as error:
        if not isinstance(error, HonbuError):
            log.exception("the alerts about %s could not be worked out", name)
        yield unchecked(str(error) or repr(error))
