"""What the layers of simulation results share, so that none can be taken for an observation."""

from datetime import timedelta

from console.i18n import _
from console.layers.fields import Field, schema_fields
from console.layers.layer import Layer
from console.layers.subject import Shape, State
from console.store import Report

_MAGENTA = "#b5179e"  # no observation has this colour


def predicted(
    key: str, label: str, glyph: str, shape: Shape = "circle", severity: int = 0
) -> State:
    """Build a state in the dashed magenta that marks simulated results."""
    return State(f"predicted-{key}", label, _MAGENTA, shape, glyph, severity, dashed=True)


def result_fields(kind: str, columns: str, details: str = "") -> tuple[Field, ...]:
    """Return a simulated kind's fields, with those that all results share."""
    return schema_fields(
        kind, columns=f"validAt {columns}", details=f"{details} runAt simulationId settingsId note"
    )


JOURNEY = "departsAt arrivesAt metres originId destinationId nodeId linkId"


class SimulationLayer(Layer):
    """The base of layers that show other systems' simulations."""

    stale_after = timedelta(hours=6)

    def name_of(self, report: Report) -> str:
        """Return the name, marked as simulated.

        The mark goes wherever the name does: into tables, searches, labels and exports.
        """
        return _("[Simulated] {name}").format(name=super().name_of(report))
