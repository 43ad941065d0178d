"""Safety records (安否情報). A city's worth may be stored, so they stay out of the picture."""

from datetime import datetime

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import GREEN, GREY, State
from console.store import Report

REGISTERED = State("registered", N_("Registered"), GREEN, "circle", "account", 1)
LEFT = State("left", N_("Has left"), GREY, "square", "account-arrow-right")


class SafetyLayer(Layer):
    """People's registrations at shelters."""

    kind = "safety"
    title = N_("Safety records")
    states = (REGISTERED, LEFT)
    drawn = False
    listed = False
    fields = schema_fields(
        "safety",
        columns="kanjiName sex birthDate postalCode block shelter",
        details="address confidential note",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return whether the person is registered or has left."""
        return LEFT if report.values.get("hasLeft") else REGISTERED

    def precedence(self, report: Report, time: datetime) -> tuple[float, ...]:
        """Return a key that puts leaving, and then a wish for secrecy, first among tied records.

        A roster's editions share the time of arrival, and nobody leaves before arriving.
        """
        return bool(report.values.get("hasLeft")), bool(report.values.get("confidential"))

    def name_of(self, report: Report) -> str:
        """Return the person's name, in kana or else in kanji."""
        return str(report.values.get("name") or report.values.get("kanjiName") or report.subject)
