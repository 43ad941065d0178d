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
    """Everything is text, and empty where it is unknown. Any text at all survives packing."""

    name: str = ""
    sex: str = ""  # 1 male, 2 female
    postal_code: str = ""
    block: str = ""
    birth_date: str = ""
    extras: tuple[tuple[str, str], ...] = ()  # what rides along, by heading

    def extra(self, heading: str) -> str:
        return next((value for name, value in self.extras if name == heading), "")

    def cells(self) -> dict[str, str]:
        return dict(zip(COLUMNS, self[:-1], strict=True)) | dict(self.extras)

    @classmethod
    def of(cls, cells: dict[str, str]) -> "Person":
        name, sex, postal_code, block, birth_date = (cells.get(each, "") for each in COLUMNS)
        extras = tuple(each for each in cells.items() if each[1] and each[0] not in COLUMNS)
        return cls(name, sex, postal_code, block, birth_date, extras)
