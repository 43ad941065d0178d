"""Tells what a table lists."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

import shapely

from console.i18n import _
from console.importers.formats.headers import IsKnown
from console.importers.kinds import rosters
from console.importers.mapping import cell_times
from console.importers.mapping.mappings import DIMENSIONS, Mapping
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.outcome import FileError, UnknownKindError
from console.importers.source import Source
from console.roster import columns as roster


def known_headings(mappings: Sequence[Mapping]) -> IsKnown:
    """Return a test of whether any mapping or roster knows a heading."""
    known = {key for mapping in mappings for keys in mapping.keys.values() for key in keys}
    known |= vocabulary().people

    def is_known(text: str) -> bool:
        words = cell_times.split_heading(text)[0] if len(text) < 100 else ""
        return bool(words) and (heading_key(words) in known or roster.is_known(words))

    return is_known


def columns_of_people(headings: Sequence[str]) -> list[str]:
    """Return the headings that show a table to list people."""
    return [heading for heading in headings if heading_key(heading) in vocabulary().people]


def choose(
    mappings: Sequence[Mapping], source: Source, name: str, kind: str | None
) -> tuple[Mapping, str]:
    """Return the table's mapping, and a warning if only its name or title spoke for it."""
    headings = [cell_times.split_heading(heading)[0] for heading in source.headings]
    shapes = set(shapely.get_dimensions([row.geometry for row in source.rows])) - {-1}
    possible = [
        mapping
        for mapping in mappings
        if not mapping.shape
        or DIMENSIONS[mapping.shape] in shapes
        or (source.is_spatial and not shapes)
    ]
    possible = [mapping for mapping in possible if mapping.kind != rosters.KIND]
    signed = [mapping for mapping in possible if mapping.is_signed_by(headings)]
    titled, words = _by_title(possible, f"{name}\n{source.title}")
    if kind:
        if told := next(
            (mapping for mapping in signed or titled if kind in mapping.never_as), None
        ):
            message = _("it lists {found}, and would mean the opposite as {kind}")
            raise FileError(message.format(found=told.name, kind=kind))
        return _best_of_kind(mappings, kind, [*signed, *titled], headings), ""
    # A list of shelters' requests names shelters too, but its own kind explains more of it.
    fullest = _fullest([*signed, *_by_labels(possible, headings)], headings)
    by_columns = signed if any(mapping in signed for mapping in fullest) else fullest
    found = by_columns or titled
    if people := columns_of_people(headings):
        found = [mapping for mapping in found if mapping.type.is_personal]
    if len({mapping.kind for mapping in found}) > 1:
        found = [mapping for mapping in found if mapping in titled] or _fullest(found, headings)
    if len({mapping.kind for mapping in found}) != 1:
        message = (
            _("it has personal data ({headings}), so its kind is not guessed")
            if people
            else _("cannot tell what it lists from its columns ({headings})")
        )
        shown = (
            people or [heading for heading in source.headings if not heading.startswith("_")][:8]
        )
        raise UnknownKindError(message.format(headings=", ".join(shown) or _("none")))
    mapping = _best_of_kind(mappings, found[0].kind, [*found, *titled], headings)
    warning = _("Only “{words}” in its name or title says what it lists. Check the kind.")
    return mapping, "" if by_columns else warning.format(words=words)


def _best_of_kind(
    mappings: Sequence[Mapping], kind: str, told: Sequence[Mapping], headings: Sequence[str]
) -> Mapping:
    """Return the mapping of a kind that fits the file best.

    A mapping with constants says more than its columns do, so the file must speak for it.
    """
    fitting = [m for m in mappings if m.kind == kind and (m in told or not m.constants)]
    if not fitting:
        message = _("{kind} reports cannot be imported from a table or GIS file")
        raise FileError(message.format(kind=kind))
    return max(
        fitting,
        key=lambda m: (m in told, m in told and m.name != kind, len(m.match(headings))),
    )


def _fullest(found: Sequence[Mapping], headings: Sequence[str]) -> list[Mapping]:
    """Return the mappings that explain clearly the most columns."""
    counts = [len(set(mapping.match(headings).values())) for mapping in found]
    return [
        mapping for mapping, count in zip(found, counts, strict=True) if count > max(counts) - 2
    ]


def _by_labels(mappings: Sequence[Mapping], headings: Sequence[str]) -> list[Mapping]:
    """Return the kinds that explain half of the columns, two of which no other kind has."""
    general = [mapping for mapping in mappings if mapping.name == mapping.kind]
    matched = [set(mapping.match(headings).values()) for mapping in general]
    uses = Counter(heading for found in matched for heading in found)
    return [
        mapping
        for mapping, found in zip(general, matched, strict=True)
        if 2 * len(found) >= len(headings) and sum(uses[heading] == 1 for heading in found) >= 2
    ]


def _by_title(mappings: Sequence[Mapping], title: str) -> tuple[list[Mapping], str]:
    """Return the mappings that the title names, and the words that do so.

    A match that lies inside a longer one gives way: road_landslides are not landslides.
    """
    plain = unicodedata.normalize("NFKC", title).lower()
    found = [(m, hit[0]) for m in mappings if m.titles and (hit := re.search(m.titles, plain))]
    kept = [(m, words) for m, words in found if not any(words in w != words for _m, w in found)]
    return [mapping for mapping, _words in kept], kept[0][1] if kept else ""
