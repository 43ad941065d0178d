"""Decides which way the X and Y columns of plane coordinates run."""

from dataclasses import replace

from console.i18n import _
from console.importers.mapping import positions
from console.importers.mapping.layout import Layout
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.rows import RowReader
from console.importers.mapping.vocabulary import heading_key
from console.importers.outcome import ImportOptions
from console.importers.source import RowDraft, Source

_SAMPLE = 200  # the rows that speak for a whole file


def settle_axes(
    source: Source, mapping: Mapping, layout: Layout, crs: str, options: ImportOptions
) -> list[str]:
    """Decide whether a column X is east, as in a GIS, or north, as in surveying.

    The reading that misplaces fewer rows wins.
    """
    x, y = (layout.columns.get(axis, "") for axis in ("longitude", "latitude"))
    is_open = y and "x" in heading_key(x) and x not in options.columns
    if source.is_spatial or not is_open or (system := positions.east_first(crs)).is_in_degrees:
        return []

    def doubts(columns: dict[str, str]) -> int:
        reader = RowReader(
            mapping, replace(layout, columns=columns), system, None, lambda path: False
        )
        drafts = (
            draft for draft in reader.drafts(source.rows[:_SAMPLE]) if isinstance(draft, RowDraft)
        )
        return sum(bool(d.geometry and positions.doubt_about(d.geometry, d.clues)) for d in drafts)

    layout.columns = min(
        layout.columns, layout.columns | {"longitude": y, "latitude": x}, key=doubts
    )
    message = _("“{heading}” was read as east. Check the map, and swap the columns if it is north.")
    return [message.format(heading=layout.columns["longitude"])]
