"""Collects the census's population by grid square, from e-Stat's tables or from GIS files."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from console import ragged
from console.atlas.collector import BuildContext, Collector
from console.atlas.ground import files
from console.atlas.writer import AtlasWriter
from console.errors import HonbuError, naming_file
from console.geo.mesh import KILOMETRE_DIGITS, is_mesh_code, mesh_bounds
from console.i18n import _
from console.importers.formats.decoding import decode
from console.ragged import Floats
from console.text import fold

CREDIT = "国勢調査 地域メッシュ統計（総務省統計局）"

_CODE_HEADING = re.compile(r"key_code|mesh(_?(id|code))?|(地域)?メッシュ(コード)?", re.I)
# The first that a file has is read. Item codes differ from table to table, so they are no guide.
_PEOPLE_HEADINGS = (
    r"人口\(総数\)",
    "人口総数",
    "総人口",
    "人口",
    r"ptn_\d{4}",
    r"pop(ulation)?\d*",
)
_PEOPLE_WORDS = re.compile(r"人口|\bPTN_\d{4}|\bpop(ulation)?\d*\b", re.I)
_SQUARES_A_DEGREE = (80, 120)
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")


def is_population_file(path: Path) -> bool:
    """Return whether a file seems to give population by grid square."""
    sample = files.headings_sample(path)
    has_square = any(map(is_mesh_code, re.findall(r"(?<![\d.])\d{8,11}(?!\d)", sample)))
    return bool(has_square and _CODE_HEADING.search(sample) and _PEOPLE_WORDS.search(sample))


class PopulationCollector(Collector):
    """Gathers people by grid square, counting each square once."""

    def __init__(self, context: BuildContext) -> None:
        super().__init__(context)
        self._people: dict[str, float] = {}

    def take_file(self, path: Path) -> bool:
        """Read a file if it gives population by grid square."""
        if not is_population_file(path):
            return False
        with naming_file(path):
            tables = [table for member in files.members(path) for table in self._tables(member)]
        for rows in tables:
            # A square on a border has a row for each side, and is whole in a neighbouring file.
            for code, people in self._summed(rows, path.name).items():
                self._people[code] = max(people, self._people.get(code, 0))
        return bool(tables)

    def _tables(self, path: Path) -> Iterator[list[tuple[object, object]]]:
        """Yield the code and the count of each row, for each table or layer that has both."""
        if path.suffix.lower() not in _TABLE_SUFFIXES:
            for layer in files.polygon_layers(path, self.context):
                if found := _columns_among(list(layer.columns)):
                    yield list(zip(*(list(layer.columns.values())[i] for i in found), strict=True))
            return
        text = decode(path.read_bytes())
        delimiter = max(",\t;", key=text.partition("\n")[0].count)
        try:
            first, second, *rest = filter(None, csv.reader(text.splitlines(), delimiter=delimiter))
        except (csv.Error, ValueError) as error:
            raise HonbuError(_("the table cannot be read: {cause}").format(cause=error)) from error
        if found := _columns_among(first):
            rest.insert(0, second)
        else:  # e-Stat has item codes in its first row, and their names in the second
            found = _columns_among(
                [name or code for code, name in zip(first, second, strict=False)]
            )
        if found:
            if any(len(row) < len(first) for row in rest[-1:]):
                raise HonbuError(_("the table stops in the middle of a row; download it again"))
            yield [(row[found[0]], row[found[1]]) for row in rest if len(row) > max(found)]

    def _summed(self, rows: Iterable[tuple[object, object]], name: str) -> dict[str, float]:
        people, unread = dict[str, float](), 0
        for code, count in rows:
            code, count = str(code).strip().removesuffix(".0"), str(count).replace(",", "").strip()
            if is_mesh_code(code) and re.fullmatch(r"\d+(\.\d+)?", count):
                people[code] = people.get(code, 0) + float(count)
            elif count not in ("*", "-"):  # withheld and counted in another square, or nobody
                unread += 1
        if unread:
            message = _(
                "{name}: {count:,} rows have no grid square or no count, and were left out."
            )
            self.context.warn(message.format(name=name, count=unread))
        return people

    def finish(self, writer: AtlasWriter) -> None:
        """Write the squares that meet the build's bounds. Where sizes differ, the finest are kept."""
        finest = Counter[str]()
        for code in self._people:
            finest[code[:KILOMETRE_DIGITS]] = max(finest[code[:KILOMETRE_DIGITS]], len(code))
        codes = sorted(c for c in self._people if len(c) == finest[c[:KILOMETRE_DIGITS]])
        boxes = np.array([mesh_bounds(code) for code in codes]).reshape(-1, 4)
        people = np.array([self._people[code] for code in codes])
        kept = people > 0
        if self.context.bounds:
            kept &= ragged.overlap(boxes, np.array(self.context.bounds))
        if kept.any():
            boxes, people = self._with_earlier(boxes[kept], people[kept])
            writer.add_array("population/boxes", boxes)
            writer.add_array("population/people", people)
            writer.counts["population/people"] = round(people.sum())
            self.context.credit(CREDIT, is_drawn=False)
        elif self._people:
            self.context.warn(_("None of the population's grid squares lies in the area."))

    def _with_earlier(self, boxes: Floats, people: Floats) -> tuple[Floats, Floats]:
        """Add the earlier atlas's people, in the 1 km squares of which these files say nothing."""
        earlier = self.context.earlier
        if not (earlier and earlier.has("population/boxes")):
            return boxes, people
        old_boxes, old_people = (
            earlier.array("population/boxes"),
            earlier.array("population/people"),
        )
        stays = ~np.isin(_kilometre_squares(old_boxes), _kilometre_squares(boxes))
        return np.vstack([boxes, old_boxes[stays]]), np.hstack([people, old_people[stays]])


def _kilometre_squares(boxes: Floats) -> Floats:
    """Return a number for the 1 km square that holds each box."""
    column, row = np.floor((boxes[:, :2] + boxes[:, 2:]) / 2 * _SQUARES_A_DEGREE).T
    return np.asarray(column * 100_000 + row)


def _columns_among(headings: list[str]) -> tuple[int, int] | None:
    """Return the positions of the grid square's code and of the population, if there are both."""
    folded = [fold(heading) for heading in headings]
    codes = [index for index, heading in enumerate(folded) if _CODE_HEADING.fullmatch(heading)]
    counts = [
        index
        for pattern in _PEOPLE_HEADINGS
        for index, heading in enumerate(folded)
        if re.fullmatch(pattern, heading)
    ]
    return (codes[0], counts[0]) if codes and counts else None
