"""One row of a roster."""

from typing import NamedTuple

from console.errors import HonbuError

COLUMNS = ("name", "sex", "postal_code", "block", "birth_date")
KANJI_NAME, ADDRESS, SHELTER, TIME = "kanji_name", "address", "shelter", "time"

LONGEST_TEXT = 10_000
MOST_EXTRAS = 200


class RosterError(HonbuError):
    """People cannot be packed, unpacked or exchanged."""


class Person(NamedTuple):
    """One row of a roster.

    Everything is text, and empty where it is unknown. Any text at all survives packing.
    """

    name: str = ""
    sex: str = ""  # 1 male, 2 female
    postal_code: str = ""
    block: str = ""
    birth_date: str = ""
    extras: tuple[tuple[str, str], ...] = ()  # what rides along, by heading

    def extra(self, heading: str) -> str:
        """Return the text of a further column, or an empty one."""
        return next((value for name, value in self.extras if name == heading), "")

    def cells(self) -> dict[str, str]:
        """Return every column's text by its heading."""
        return dict(zip(COLUMNS, self[:-1], strict=True)) | dict(self.extras)

    @classmethod
    def of(cls, cells: dict[str, str]) -> "Person":
        """Make a person from texts by heading."""
        name, sex, postal_code, block, birth_date = (cells.get(column, "") for column in COLUMNS)
        extras = tuple(cell for cell in cells.items() if cell[1] and cell[0] not in COLUMNS)
        return cls(name, sex, postal_code, block, birth_date, extras)
