"""Makes columns of the labelled values in a column of prose, such as 収容人数：310 in a remark."""

import re
from collections import Counter

from console.importers.formats.headers import IsKnown
from console.importers.mapping import cells
from console.importers.mapping.headings import wording_of
from console.importers.mapping.samples import MOST
from console.importers.source import Source

_BREAK = re.compile(r"<br\s*/?>|[\n;；]", re.I)
_LABELLED = re.compile(r"[【■●]?([^\d:：【】]{2,12})[:：】]\s*(\S.*)")


def add_labelled_columns(source: Source, is_known: IsKnown) -> None:
    """Add a column for each known label that most cells of a column of remarks have."""
    for heading in [h for h in source.headings if "note" in wording_of(h).concepts]:
        found = [_pairs(row.cells.get(heading)) for row in source.rows]
        uses = Counter(label for pairs in found for label in pairs)
        filled = sum(bool(row.cells.get(heading)) for row in source.rows)
        for label, count in uses.items():
            if count > MOST * filled and label not in source.headings and is_known(label):
                source.headings.append(label)
                for row, pairs in zip(source.rows, found, strict=True):
                    row.cells[label] = pairs.get(label, "")


def _pairs(cell: object) -> dict[str, str]:
    lines = _BREAK.split(cell) if isinstance(cell, str) and re.search("[:：】]", cell) else ()
    matches = (_LABELLED.fullmatch(cells.text_of(line)) for line in lines)
    return {match[1].strip(): match[2] for match in matches if match}
