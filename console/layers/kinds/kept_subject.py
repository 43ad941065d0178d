"""Staff's word that a subject still holds, although its list has dropped it."""

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.layer import Layer
from console.layers.subject import GREY, State


class KeptSubjectLayer(Layer):
    """The answers that keep dropped subjects. Only `honbu query` shows them."""

    kind = "kept-subject"
    title = N_("Kept though no longer listed")
    states = (State("kept", N_("Still holds"), GREY, "square", "file-import"),)
    fields = schema_fields(kind, columns="subjectKind keptId")
    drawn = False
    listed = False
