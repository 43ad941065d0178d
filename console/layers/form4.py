"""Form 4 reports, received or issued, and the figures that staff have overridden."""

from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.municipality import MunicipalLayer, place_name
from console.layers.subject import AMBER, BLUE, GREEN, GREY, State
from console.misp.catalogue import built_in
from console.store import Report

RECEIVED = State("received", N_("Form received"), BLUE, "square", "file-document", 1)
ISSUED = State("issued", N_("Form issued"), GREEN, "square", "file-send")
OVERRIDDEN = State("overridden", N_("Figure overridden"), AMBER, "diamond", "pencil", 1)
RESTORED = State("as-reported", N_("Back to the reports' figure"), GREY, "circle", "undo")

GROUPS = (
    "human",
    "dwellings",
    "nonDwellings",
    "other",
    "victims",
    "fires",
    "publicLoss",
    "otherLoss",
    "overall",
)
ROWS = {
    row.path: row
    for group in GROUPS
    for row in built_in("form4").root.children[group].children.values()
}
"""The form's rows, in its order."""

_COLUMNS = ("human/dead", "human/missing", "human/seriouslyInjured", "dwellings/destroyed")


def row_label(path: str) -> str:
    group = built_in("form4").root.children[path.partition("/")[0]]
    return f"{_(group.label)} · {_(ROWS[path].label)}"


def is_issue(report: Report) -> bool:
    """Whether a console totalled it. A follow-up that someone typed is an ordinary report."""
    return "issue/municipalities" in report.values and "message/followsUp" not in report.values


class Form4Layer(MunicipalLayer):
    kind = "form4"
    title = N_("Form 4 reports")
    states = (RECEIVED, ISSUED)
    stale_after = timedelta(hours=24)
    drawn = False
    fields = schema_fields(
        kind,
        columns=" ".join(_COLUMNS),
        details=" ".join(each for each in ROWS if each not in _COLUMNS)
        + " municipality number disaster reportingBody reporter outline measures note",
        plotted=" ".join(_COLUMNS),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        return ISSUED if is_issue(report) else RECEIVED

    def name_of(self, report: Report) -> str:
        number = report.values.get("number")
        ordinal = "" if number is None else _("No. {number}").format(number=number)
        parts = (place_name(report), report.values.get("disaster"), ordinal)
        return " ".join(filter(None, parts)) or report.subject


class Form4OverrideLayer(Layer):
    kind = "form4-override"
    title = N_("Form 4 overrides")
    states = (OVERRIDDEN, RESTORED)
    drawn = listed = False
    fields = schema_fields(kind, columns="value reason", details="replaced municipality row")

    def state_of(self, report: Report, time: datetime) -> State:
        return OVERRIDDEN if "value" in report.values else RESTORED

    def name_of(self, report: Report) -> str:
        row = report.values.get("row", "")
        return f"{place_name(report)} {row_label(row) if row in ROWS else row}"
