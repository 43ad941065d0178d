"""Form 4 reports: those received from municipalities, and those issued."""

from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.municipality import MunicipalLayer, place_name
from console.layers.subject import BLUE, GREEN, State
from console.misp.catalogue import built_in
from console.misp.feature_type import Label
from console.store import Report

RECEIVED = State("received", N_("Form received"), BLUE, "square", "file-document", 1)
ISSUED = State("issued", N_("Form issued"), GREEN, "square", "file-send")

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


def group_label(path: str) -> str:
    """Return the untranslated label of the group that a row belongs to."""
    return built_in("form4").root.children[path.partition("/")[0]].label


def row_label(path: str) -> str:
    """Return a row's group and label in the current language."""
    return f"{_(group_label(path))} · {_(ROWS[path].label)}"


def japanese(label: str) -> str:
    """Return a schema label in Japanese."""
    return label.translations["ja"] if isinstance(label, Label) else label


def official_name(path: str) -> str:
    """Return a row's Japanese name as the printed form has it."""
    return f"{japanese(group_label(path))} {japanese(ROWS[path].label)}"


def is_issue(report: Report) -> bool:
    """Return whether a console totalled and issued this report.

    A follow-up that someone typed is an ordinary report.
    """
    return "issue/municipalities" in report.values and "message/followsUp" not in report.values


class Form4Layer(MunicipalLayer):
    """Form 4 damage reports, received and issued."""

    kind = "form4"
    title = N_("Form 4 reports")
    states = (RECEIVED, ISSUED)
    stale_after = timedelta(hours=24)
    drawn = False
    fields = schema_fields(
        kind,
        columns=" ".join(_COLUMNS),
        details=" ".join(path for path in ROWS if path not in _COLUMNS)
        + " sheltering/shelters sheltering/evacuees"
        + " municipality number disaster reportingBody reporter outline measures note",
        plotted=" ".join(_COLUMNS),
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return whether the form was issued by a console or received."""
        return ISSUED if is_issue(report) else RECEIVED

    def name_of(self, report: Report) -> str:
        """Return the municipality, the report's number and the disaster."""
        number = report.values.get("number")
        ordinal = "" if number is None else _("No. {number}").format(number=number)
        parts = (place_name(report), ordinal, report.values.get("disaster"))
        return " ".join(filter(None, parts)) or report.subject
