"""The figures of Form 4 that staff have overridden."""

from datetime import datetime

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.kinds.form4 import ROWS, row_label
from console.layers.layer import Layer
from console.layers.municipality import place_name
from console.layers.subject import AMBER, GREY, State
from console.store import Report

OVERRIDDEN = State("overridden", N_("Figure overridden"), AMBER, "diamond", "pencil", 1)
RESTORED = State("as-reported", N_("Back to the reports' figure"), GREY, "circle", "undo")


class Form4OverrideLayer(Layer):
    """Figures that staff entered in place of Form 4's totals."""

    kind = "form4-override"
    title = N_("Form 4 overrides")
    states = (OVERRIDDEN, RESTORED)
    drawn = listed = False
    fields = schema_fields(kind, columns="value reason", details="replaced municipality row")

    def state_of(self, report: Report, time: datetime) -> State:
        """Return overridden if the report has a value, and otherwise restored."""
        return OVERRIDDEN if "value" in report.values else RESTORED

    def name_of(self, report: Report) -> str:
        """Return the municipality and the row's label."""
        row = report.values.get("row", "")
        return f"{place_name(report)} {row_label(row) if row in ROWS else row}"
