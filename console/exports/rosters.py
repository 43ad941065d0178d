"""Rosters as files for another shelter. Unlike the hand-outs, these are personal data."""

import csv
from collections.abc import Sequence
from pathlib import Path

from console.errors import naming_file
from console.exports.sheets import Sheet, write_xlsx
from console.files import whole_file, write_whole
from console.i18n import _
from console.operations.safety.files import content_of
from console.operations.safety.replica import StoreReplica
from console.roster import frames
from console.roster.person import COLUMNS, Person


def write_table(path: Path, people: Sequence[Person]) -> None:
    """Write people as CSV, with each value exact, or as a workbook with each as text."""
    headings = list(
        dict.fromkeys([*COLUMNS, *(h for person in people for h, _value in person.extras)])
    )
    rows = [[row.get(heading, "") for heading in headings] for row in map(Person.cells, people)]
    if path.suffix.lower() == ".xlsx":
        write_xlsx(path, [Sheet(_("Safety records"), headings, rows)])
        return
    is_ascii = all(text.isascii() for row in (headings, *rows) for text in row)
    encoding = "utf-8" if is_ascii else "utf-8-sig"  # or a Japanese Excel reads it as CP932
    with whole_file(path) as draft, draft.open("w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows([headings, *rows])


def save_listing(holder: StoreReplica, path: Path) -> int:
    """Write the listing of the records held, and return how many it lists."""
    inventory = holder.inventory()
    write_whole(path, inventory.listing())
    return len(inventory.people)


def save_records(holder: StoreReplica, path: Path, their_listing: Path | None = None) -> int:
    """Write the records that their listing lacks, or else all, and return how many."""
    inventory = holder.inventory()
    people = inventory.people
    if their_listing:
        with naming_file(their_listing):
            people = inventory.missing_from(content_of(their_listing))
    write_whole(path, frames.pack(people))
    return len(people)
