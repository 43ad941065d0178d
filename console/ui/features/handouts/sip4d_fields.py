"""What a SIP4D-ZIP needs in place of a choice of layers: one dataset, and who sends it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from console.exports.sip4d import Sip4dSender
from console.i18n import N_, _
from console.layers.view import LayerView

_DATASETS = {
    "shelter": N_("Shelters"),
    "hospital": N_("Hospitals"),
    "road-regulation": N_("Road regulation"),
    "outage": N_("Outages"),
    "support-point": N_("Water points"),
    "form4": N_("Damage totals by municipality"),
}


class Sip4dFields(QWidget):
    """The dataset to write, and the sender's details, which are remembered."""

    def __init__(self, reported: Sequence[LayerView]) -> None:
        """The first dataset that has reports is chosen at first."""
        super().__init__()
        sender, kinds = Sip4dSender.load(), {view.layer.kind for view in reported}
        self.dataset = QComboBox()
        self.dataset.addItems([_(title) for title in _DATASETS.values()])
        self.dataset.setCurrentIndex(next((n for n, k in enumerate(_DATASETS) if k in kinds), 0))
        self.organisation, self.email = QLineEdit(sender.organisation), QLineEdit(sender.email)
        self.disaster = QLineEdit(sender.disaster)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(_("Dataset"), self.dataset)
        form.addRow(_("Sending organisation"), self.organisation)
        form.addRow(_("Contact e-mail"), self.email)
        form.addRow(_("Name of the disaster"), self.disaster)

    @property
    def kind(self) -> str:
        """The kind of the layer that the chosen dataset is made from."""
        return list(_DATASETS)[self.dataset.currentIndex()]

    def remember(self) -> None:
        """Keep the sender's details for the writer. Raises HonbuError for a bad address."""
        edits = (self.organisation, self.email, self.disaster)
        Sip4dSender(*(edit.text().strip() for edit in edits)).keep()
