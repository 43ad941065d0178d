"""What staff call the things that a column can be read as."""

from console.i18n import N_, _
from console.importers.mapping.derived import OWN_ID
from console.importers.mapping.mappings import TICKS, Mapping
from console.importers.readback import field_label
from console.misp.values import ValueKind

_SPECIAL = {
    "longitude": N_("Longitude, or metres east"),
    "latitude": N_("Latitude, or metres north"),
    "position": N_("Whole position (WKT, or two numbers)"),
    OWN_ID: N_("ID in the list"),
    "_number": N_("Reference number"),
    "_prefecture": N_("Prefecture"),
    "_municipality": N_("Municipality"),
    "_power": N_("Households without power"),
    "_powerPeak": N_("Households without power at the peak"),
    "_water": N_("Households without water"),
    "_waterPeak": N_("Households without water at the peak"),
    "_gas": N_("Households without gas"),
    "_oneway": N_("One way"),
    "_opened": N_("Opened at"),
    "_closed": N_("Closed at"),
    "_lifted": N_("Time of lifting"),
    "_change": N_("Regulation after a change"),
    "_changed": N_("Changed at"),
    "_status": N_("In force or lifted"),
    "_period": N_("Period"),
    "regulationText": N_("Wording of the regulation"),
    "roadName": N_("Road name"),
}
_BY_ROLE = {"subject": N_("ID"), "observed": N_("Time observed"), "name": N_("Name")}


def label_of(mapping: Mapping, path: str) -> str:
    """Return the title of a property, or of a column that a kind's rules read."""
    target, _ticks, word = path.partition(TICKS)
    if word:
        return f"{label_of(mapping, target)}: {word}"
    prop = mapping.properties.get(path)
    own = prop and (prop.label or _SPECIAL.get(path) or _BY_ROLE.get(prop.role))
    return _(own or _SPECIAL.get(path) or field_label(mapping.kind, path))


def choices_of(mapping: Mapping, path: str) -> dict[str, str]:
    """Return by value the title of each thing that a word under `path` can mean."""
    prop = mapping.properties[mapping.wording.get(path, path)]
    if prop.kind is ValueKind.BOOLEAN:
        label = label_of(mapping, prop.path)
        return {"true": f"{label}: {_('Yes')}", "false": f"{label}: {_('No')}"}
    return {value: _(label) if label else value for value, label in prop.choices.items()}
