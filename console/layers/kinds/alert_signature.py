"""Signatures by which staff take responsibility for an alert."""

from console.i18n import N_
from console.layers.fields import Field
from console.layers.layer import Layer
from console.layers.subject import GREY, State


class AlertSignatureLayer(Layer):
    """Alerts that staff have signed for. Withdrawing a signature brings its alert back."""

    kind = "alert-signature"
    title = N_("Alerts signed for")
    states = (State("signed", N_("Signed for"), GREY, "circle", "check-bold"),)
    drawn = False
    conflict_ignored_fields = frozenset({"title"})
    fields = (Field("message/sender", N_("Signed by"), column=True, key="signedBy"),)
