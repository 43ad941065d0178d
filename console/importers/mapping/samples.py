"""What a column's values look like, judged from an even sample of its rows."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from console.geo.boundaries import japan
from console.importers.mapping import cell_times, cells, positions
from console.importers.mapping.headings import Wording, wording_of
from console.importers.mapping.vocabulary import vocabulary
from console.importers.outcome import RowError
from console.importers.source import Source

MOST = 0.5  # the share of a column's values that speaks for the column

_ROWS = 200
_STYLING = re.compile(r"_|(marker|stroke|fill|icon)([-_]|$)|style(url|hash|maphash)", re.I)


@dataclass
class ColumnSample:
    """One column's heading and some of its values."""

    heading: str
    texts: list[str]  # one for each sampled row; "" where it is blank or unknown
    _shares: dict[str, float] = field(default_factory=dict)

    @property
    def wording(self) -> Wording:
        """The concepts in the heading."""
        return wording_of(self.heading)

    @cached_property
    def values(self) -> Counter[str]:
        """How often each value occurs."""
        return Counter(filter(None, self.texts))

    @property
    def variety(self) -> float:
        """The share of its values that are distinct."""
        return len(self.values) / max(self.values.total(), 1)

    @property
    def is_styling(self) -> bool:
        """Whether it only says how a web map draws the row."""
        return bool(_STYLING.match(self.heading))

    @property
    def holds_times(self) -> bool:
        """Whether its values are dates or times, and no mere numbers."""
        return self.share("number") < MOST <= self.share("time")

    def share_where(self, test: Callable[[str], object]) -> float:
        """Return the share of its values that pass a test."""
        passed = sum(count for text, count in self.values.items() if test(text))
        return passed / max(self.values.total(), 1)

    def share(self, look: str) -> float:
        """Return the share of its values that have a look, such as "count" or "address"."""
        if look not in self._shares:
            test = _TESTS.get(look) or re.compile(vocabulary().looks[look]).search
            self._shares[look] = self.share_where(test)
        return self._shares[look]

    def overlaps(self, other: "ColumnSample") -> bool:
        """Return whether any sampled row has a value in both columns."""
        return any(map(all, zip(self.texts, other.texts, strict=False)))


def sample_columns(source: Source) -> list[ColumnSample]:
    """Return a sample of every column of a table."""
    rows = [row for row in source.rows[:: len(source.rows) // _ROWS + 1] if not row.problem]
    samples = []
    for heading in source.headings:
        texts = [_plain(row.cells.get(heading)) for row in rows]
        if not any(texts):  # a rare value, such as the one lifting in a list, still counts
            filled = filter(None, (row.cells.get(heading) for row in source.rows))
            texts += map(_plain, itertools.islice(filled, _ROWS))
        samples.append(ColumnSample(heading, texts))
    return samples


def is_look(name: str) -> bool:
    """Return whether values can be tested for this look."""
    return name in _TESTS or name in vocabulary().looks


def _plain(cell: object) -> str:
    text = cells.text_of(cell)
    return "" if cells.is_unknown(text) else unicodedata.normalize("NFKC", text)


def _parses(
    parse: Callable[[str], object], test: Callable[..., object] = lambda value: True
) -> Callable[[str], object]:
    def check(text: str) -> object:
        try:
            return test(parse(text))
        except RowError:
            return False

    return check


def _is_in_degrees(value: float) -> bool:
    return 20 < value < 46 or 122 < value < 154


def _is_time(text: str) -> bool:
    return bool(cell_times.order_of(text)) or "fuzzy" not in cell_times.vague_time(text)


_TESTS: dict[str, Callable[[str], object]] = {
    "count": _parses(cells.whole_number),
    "number": _parses(cells.number),
    "flag": _parses(cells.flag),
    "degrees": _parses(cells.coordinate, _is_in_degrees),
    "time": _is_time,
    "clock": cell_times.is_time_of_day,
    "position": positions.is_position,
    "municipality": positions.is_municipality,
    "prefecture": lambda text: any(text == region.name for region in japan().prefectures),
}
