"""The encoding of 「被災時情報共有のための省データ表現法の提案と評価」, in groups of 7 bits.

A name is ASCII, and digits go two to a group. The paper has no separators, so the group values
that two digits never take serve as those. A name needs none: the sex after it is no letter.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import takewhile

from console import times
from console.i18n import N_, _
from console.roster import kana
from console.roster.person import Person, RosterError

HYPHEN, END_OF_BLOCK, HUNDRED_YEARS, UNKNOWN = 100, 101, 102, 127
NO_SEX = 10

_NUMBER = "(0|[1-9][0-9]*)"
_FITS = {
    "name": ("[ -~]*", N_("a name in romaji or kana")),
    "sex": ("[0-9]?", N_("a sex of one digit")),
    "postal_code": ("([0-9]{7})?", N_("a postal code of seven digits")),
    "block": (f"({_NUMBER}(-{_NUMBER})*)?", N_("a block number such as 123-4")),
    "birth_date": (r"([0-9]{4}-[0-9]{2}-[0-9]{2})?", N_("a whole date of birth")),
}


def groups(person: Person, year: int) -> list[int]:
    """Return a person as 7-bit groups. The age is `year` less the year of birth."""
    if not person.name.isascii():
        person = person._replace(name=kana.romaji(kana.plain(person.name)).title())
    for column, (pattern, needed) in _FITS.items():
        if not re.fullmatch(pattern, getattr(person, column)):
            raise ValueError(needed)
    found = [
        *person.name.encode(),
        int(person.sex or NO_SEX),
        *(_pairs(person.postal_code) or [UNKNOWN]),
    ]
    for index, number in enumerate(person.block.split("-")):
        found += [HYPHEN] * bool(index) + _pairs(number)
    return [*found, END_OF_BLOCK, *_birthday(person.birth_date, year)]


def _pairs(digits: str) -> list[int]:
    even = "0" * (len(digits) % 2) + digits
    return [int(even[index : index + 2]) for index in range(0, len(even), 2)]


def _birthday(text: str, year: int) -> list[int]:
    if not text:
        return [UNKNOWN]
    try:
        born = date.fromisoformat(text)
    except ValueError:
        raise ValueError(_FITS["birth_date"][1]) from None
    if not 0 <= (age := year - born.year) < 200:
        raise ValueError(N_("an age from 0 to 199"))
    return [HUNDRED_YEARS] * (age // 100) + [age % 100, born.month, born.day]


def losses(people: Sequence[Person]) -> Iterator[str]:
    """Yield a warning for whatever would not come back as it went in."""
    if headings := dict.fromkeys(heading for person in people for heading, _value in person.extras):
        yield _("The paper's codec leaves out: {columns}").format(columns=", ".join(headings))
    if count := sum(not person.name.isascii() for person in people):
        yield _("The paper's codec turned {count:,} name(s) into romaji.").format(count=count)


def encode(people: Sequence[Person], per_frame: int) -> Iterator[tuple[int, bytes]]:
    """Yield each frame's head count and content, which starts with the year of the ages."""
    year = times.now().year
    for start in range(0, len(people), per_frame):
        members, stream = people[start : start + per_frame], _pairs(str(year))
        for number, person in enumerate(members, start + 1):
            try:
                stream += groups(person, year)
            except ValueError as error:
                message = _(
                    "person {number}: the paper's codec needs {what}; the default takes any"
                )
                raise RosterError(message.format(number=number, what=_(str(error)))) from None
        bits = "".join([f"{group:07b}" for group in stream])
        bits += "0" * (-len(bits) % 8)
        yield len(members), int(bits, 2).to_bytes(len(bits) // 8)


def decode(content: bytes, count: int) -> list[Person]:
    """Return the `count` people in one frame's content."""
    bits = f"{int.from_bytes(content):0{8 * len(content)}b}"
    stream = (int(bits[index : index + 7], 2) for index in range(0, len(bits) - 6, 7))
    try:
        year = 100 * next(stream) + next(stream)
        return [_person(stream, year) for _number in range(count)]
    except StopIteration:
        raise ValueError("the data ends early") from None


def _person(stream: Iterator[int], year: int) -> Person:
    name = ""
    while (group := next(stream)) >= ord(" "):
        name += chr(group)
    sex, postal_code, birth_date = "" if group == NO_SEX else str(group), "", ""
    if (group := next(stream)) != UNKNOWN:
        postal_code = f"{group}{next(stream):02}{next(stream):02}{next(stream):02}"
    within_block = takewhile(lambda code: code != END_OF_BLOCK, stream)
    digits = "".join("-" if code == HYPHEN else f"{code:02}" for code in within_block)
    block = "-".join(str(int(number)) for number in digits.split("-") if number)
    if (age := next(stream)) != UNKNOWN:
        age = 100 + next(stream) if age == HUNDRED_YEARS else age
        birth_date = str(date(year - age, next(stream), next(stream)))
    return Person(name, sex, postal_code, block, birth_date)
