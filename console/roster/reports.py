"""A person as a safety report, and back. The same person makes the same report on every console."""

import functools
import hashlib
from collections.abc import Mapping
from typing import Any

from console.i18n import _
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.misp.feature import Feature, read_scalar
from console.misp.feature_type import Property
from console.misp.protocol import MispError
from console.misp.values import format_scalar
from console.roster.person import KANJI_NAME, TIME, Person, RosterError
from console.roster.status_columns import is_changeable

KIND = "safety"
ID = "safety_id"

_HEADINGS = {
    "safetyId": ID,
    "observedAt": TIME,
    "kanjiName": KANJI_NAME,
    "birthDate": "birth_date",
    "postalCode": "postal_code",
    "hasLeft": "has_left",
}
_IDENTITY = ("name", "kanjiName", "sex", "birthDate", "postalCode", "block", "address", "shelter")


@functools.cache
def _properties() -> dict[str, Property]:
    """Return the single-valued properties, by their heading in a roster."""
    every = built_in(KIND).properties.values()
    return {_HEADINGS.get(prop.path, prop.path): prop for prop in every if not prop.many}


def report_of(person: Person) -> Feature:
    """Return a person as a safety report.

    A value that does not fit its property is kept beside it, as an unknown column is.
    """
    values: dict[str, Any] = {}
    others = []
    for heading, text in person.cells().items():
        prop = _properties().get(heading)
        try:
            if prop and (value := read_scalar(prop, text)) is not None:
                values[prop.path] = value
        except MispError:
            prop = None
        if not prop and text.strip():
            others.append({"heading": heading, "value": text.strip()})
    if not {"name", "kanjiName", "safetyId"} & values.keys():
        raise RosterError(_("it has no name"))
    if "safetyId" not in values:
        values["safetyId"] = _derived_id(
            values, [(other["heading"], other["value"]) for other in others]
        )
    return compose(KIND, values | {"sourceColumn": others})


def person_of(values: Mapping[str, Any]) -> Person:
    """Return the person in a safety report's values.

    The id is left out where it follows from the rest, which saves more than the rest takes.
    """
    cells = {
        heading: value if type(value := values[prop.path]) is str else format_scalar(value)
        for heading, prop in _properties().items()
        if prop.path in values
    }
    columns = (values.get(f"sourceColumn/{part}", []) for part in ("heading", "value"))
    others = list(zip(*columns, strict=False))
    for heading, text in others:
        if heading and text:
            cells.setdefault(heading, text)
    if cells[ID] == _derived_id(values, others):
        del cells[ID]
    return Person.of(cells)


def _derived_id(values: Mapping[str, Any], others: list[tuple[str, str]]) -> str:
    """Return an id made from the values that identify a person.

    With no date of birth, any other column may be all that tells two namesakes apart.
    """
    parts = [values.get(path, "") for path in _IDENTITY]
    if "birthDate" not in values:
        lasting = (text for heading, text in others if not is_changeable(heading or ""))
        parts += filter(None, (values.get("note"), *lasting))
    return hashlib.blake2b("\0".join(parts).encode(errors="replace"), digest_size=8).hexdigest()
