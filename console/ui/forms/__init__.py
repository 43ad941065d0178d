"""Forms that are generated from the schemas. Their widgets load only when one is opened."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QWidget

from console.i18n import N_, _
from console.layers import find_layer
from console.layers.subject import Subject
from console.misp.catalogue import Catalogue, kinds_with
from console.ui.kit.session import Session

if TYPE_CHECKING:
    from console.ui.forms.form import ReportForm

_TITLES = {"hospital": N_("A hospital that is in no register")}


def title_of(catalogue: Catalogue, kind: str) -> str:
    """Return the title of a kind's form."""
    own = _TITLES.get(kind) or catalogue.find(kind).root.label
    return _(own or find_layer(catalogue, kind).title)


def open_form(
    parent: QWidget,
    session: Session,
    kind: str,
    subject: Subject | None = None,
    given: Mapping[str, Any] | None = None,
) -> "ReportForm":
    """Open a kind's form beside the map, which stays usable.

    With a `subject` it is a follow-up. `given` fills it in, by path.
    """
    from console.operations.entry.namesakes import NAMED_KINDS
    from console.ui.forms.evacuation_order import EvacuationOrderForm
    from console.ui.forms.form import ReportForm
    from console.ui.forms.form4 import MunicipalForm4Form
    from console.ui.forms.group import GROUPS, GroupForm
    from console.ui.forms.hospital import HospitalStatusForm
    from console.ui.forms.medical import AmbulanceForm, PatientForm, SuppliesForm
    from console.ui.forms.named import MobileForm, NamedPlaceForm, OutageForm, ShelterForm

    special: dict[str, type[ReportForm]] = {
        **dict.fromkeys(NAMED_KINDS, NamedPlaceForm),
        **dict.fromkeys({*NAMED_KINDS} & {*kinds_with("mobile")}, MobileForm),
        **dict.fromkeys(GROUPS, GroupForm),
        "shelter": ShelterForm,
        "outage": OutageForm,
        "form4": MunicipalForm4Form,
        "evacuation-order": EvacuationOrderForm,
        "hospital-status": HospitalStatusForm,
        "ambulance": AmbulanceForm,
        "patient": PatientForm,
        "supplies": SuppliesForm,
    }
    kind = "hospital-status" if subject and kind == "hospital" else kind
    form = special.get(kind, ReportForm)(parent, session, kind, subject, given or {})
    form.show_beside_the_map()
    return form
