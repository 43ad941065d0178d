"""The records of imports, from this console and from others."""

from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import GREY, State
from console.store import Report, import_records


class ImportRecordLayer(Layer):
    """Imports that have not been undone. Only `honbu query` shows them."""

    kind = import_records.PUBLIC_KIND
    title = N_("Past imports")
    states = (State("imported", N_("Imported"), GREY, "square", "file-import"),)
    fields = (
        Field("listKind", N_("Kind"), column=True),
        Field("editionAt", N_("Edition"), column=True),
    )
    drawn = False
    listed = False

    def name_of(self, report: Report) -> str:
        """Return the name of the imported file."""
        return str(report.values.get("file", report.subject))


class PrivateImportRecordLayer(ImportRecordLayer):
    """Imports of personal or restricted data."""

    kind = import_records.PRIVATE_KIND
