"""The default codec: lossless, and modelled on Japanese names and on the batch.

People are put in order of address, so each address is a small step from the last, and a household
names itself once. Every frame learns from scratch, so that none depends on another.
"""

import functools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from console.i18n import _
from console.roster.arithmetic import Decoder, Encoder
from console.roster.dividing import Parts, divide_all
from console.roster.models import (
    BITS,
    Figures,
    FrequencyModel,
    Letters,
    Numbers,
    Tuples,
    join_numbers,
    shapes,
    split_numbers,
)
from console.roster.person import KANJI_NAME, LONGEST_TEXT, MOST_EXTRAS, Person, RosterError
from console.roster.words import Words

Home = tuple[Any, ...]
"""The postal code's shape and numbers, then the block's. Homes sort, and neighbours start alike."""

_DAY_BITS = 11  # birthdays are taken to be even within each 2,048 days


def encode(people: Sequence[Person], per_frame: int) -> Iterator[tuple[int, bytes]]:
    """Yield each frame's head count and content."""
    for number, person in enumerate(people, 1):
        _check(number, person)
    names = divide_all(person.name for person in people)
    names |= divide_all(v for person in people for name, v in person.extras if name == KANJI_NAME)
    ordered = sorted((_home(person), person) for person in people)
    for start in range(0, len(ordered), per_frame):
        out, model, members = Encoder(), _People(), ordered[start : start + per_frame]
        for home, person in members:
            model.write(out, home, person, names)
        yield len(members), out.finish()


def decode(content: bytes, count: int) -> list[Person]:
    """Return the `count` people in one frame's content."""
    source, model = Decoder(content), _People()
    return [model.read(source) for _person in range(count)]


def _check(number: int, person: Person) -> None:
    texts = (*person[:-1], *(text for pair in person.extras for text in pair))
    if len(person.extras) > MOST_EXTRAS or max(map(len, texts)) > LONGEST_TEXT:
        message = _(
            "person {number} has over {columns} columns, or over {letters:,} letters in one"
        )
        raise RosterError(message.format(number=number, columns=MOST_EXTRAS, letters=LONGEST_TEXT))


def _home(person: Person) -> Home:
    return _fields(person.postal_code) + _fields(person.block)


@functools.lru_cache(maxsize=2**14)
def _fields(text: str) -> Home:
    shape, numbers = split_numbers(text)
    return shape, *numbers


class _Homes:
    """How much of a home is the same as the last, a step up in the next number, and the rest."""

    def __init__(self) -> None:
        self._last: Home = ()
        self._shared = FrequencyModel(Numbers())
        self._shapes = defaultdict[int, Any](shapes)
        self._numbers: defaultdict[tuple[int, int, bool], Numbers] = defaultdict(Numbers)

    def write(self, out: Encoder, home: Home) -> bool:
        """Write a home, and return whether it is the last one again."""
        last, self._last = self._last, home
        shared = 0
        while shared < len(last) and home[shared] == last[shared]:
            shared += 1
        self._shared.write(out, len(last) - shared)
        size = 0
        for place, value in enumerate(home):
            if isinstance(value, tuple):
                size = len(value)
                if place >= shared:
                    self._shapes[place].write(out, value)
            elif place >= shared:
                step = value - last[place] if place == shared else value
                self._numbers[size, place, place == shared].write(out, step)
        return shared == len(home)

    def read(self, source: Decoder) -> tuple[list[str], bool]:
        """Read a postal code and block, and whether they are the last home again."""
        last, home, texts = self._last, list[Any](), []
        shared = len(last) - self._shared.read(source)
        for _text in range(2):
            start = len(home)
            shape = last[start] if start < shared else self._shapes[start].read(source)
            home.append(shape)
            for place in range(start + 1, start + len(shape)):
                if place < shared:
                    home.append(last[place])
                else:
                    step = self._numbers[len(shape), place, place == shared].read(source)
                    home.append(last[place] + step if place == shared else step)
            texts.append(join_numbers(shape, home[start + 1 :]))
        self._last = tuple(home)
        return texts, shared == len(home)


class _Names:
    def __init__(self) -> None:
        self._last = ("", "")
        self._kinship = FrequencyModel(
            BITS[2]
        )  # which words are those of the last person in the home
        self._firsts = FrequencyModel(Words("surnames"))
        self._spaces = FrequencyModel(Letters())
        self._rests = {"1": FrequencyModel(Words("men")), "2": FrequencyModel(Words("women"))}
        self._other_rests = FrequencyModel(Words("men", "women"))

    def write(self, out: Encoder, name: Parts, sex: str, is_housemate: bool) -> None:
        first, space, rest = name
        shared = 0
        if is_housemate:
            shared = (first == self._last[0]) | (rest == self._last[1]) << 1
            self._kinship.write(out, shared)
        if not shared & 1:
            self._firsts.write(out, first)
        self._spaces.write(out, space)
        if not shared & 2:
            self._rests.get(sex, self._other_rests).write(out, rest)
        self._last = first, rest

    def read(self, source: Decoder, sex: str, is_housemate: bool) -> str:
        shared = self._kinship.read(source) if is_housemate else 0
        first = self._last[0] if shared & 1 else self._firsts.read(source)
        space = self._spaces.read(source)
        rest = self._last[1] if shared & 2 else self._rests.get(sex, self._other_rests).read(source)
        self._last = first, rest
        return first + space + rest


class _Dates:
    """An ISO date is a day's number. Anything else is kept as it is written."""

    def __init__(self) -> None:
        self._periods = FrequencyModel(Numbers())  # 0 is no date
        self._others = FrequencyModel(Figures())

    def write(self, out: Encoder, text: str) -> None:
        try:
            day = date.fromisoformat(text)
        except ValueError:
            day = None
        if day and day.isoformat() == text:
            period, within = divmod(day.toordinal(), 1 << _DAY_BITS)
            self._periods.write(out, period + 1)
            BITS[_DAY_BITS].write(out, within)
        else:
            self._periods.write(out, 0)
            self._others.write(out, text)

    def read(self, source: Decoder) -> str:
        if not (period := self._periods.read(source)):
            return self._others.read(source)
        return str(date.fromordinal((period - 1) << _DAY_BITS | BITS[_DAY_BITS].read(source)))


class _People:
    def __init__(self) -> None:
        self._homes, self._dates = _Homes(), _Dates()
        self._names, self._kanji = _Names(), _Names()
        self._sexes = FrequencyModel(Letters())
        self._headings = FrequencyModel(Tuples(FrequencyModel(Letters()), MOST_EXTRAS))
        self._extras: defaultdict[str, FrequencyModel[str]] = defaultdict(
            lambda: FrequencyModel(Figures())
        )

    def write(self, out: Encoder, home: Home, person: Person, names: dict[str, Parts]) -> None:
        is_housemate = self._homes.write(out, home)
        self._sexes.write(out, person.sex)
        self._names.write(out, names[person.name], person.sex, is_housemate)
        self._dates.write(out, person.birth_date)
        self._headings.write(out, tuple([heading for heading, _value in person.extras]))
        for heading, value in person.extras:
            if heading == KANJI_NAME:
                self._kanji.write(out, names[value], person.sex, is_housemate)
            else:
                self._extras[heading].write(out, value)

    def read(self, source: Decoder) -> Person:
        (postal_code, block), is_housemate = self._homes.read(source)
        sex = self._sexes.read(source)
        name = self._names.read(source, sex, is_housemate)
        birth_date = self._dates.read(source)
        extras = [
            (heading, self._kanji.read(source, sex, is_housemate))
            if heading == KANJI_NAME
            else (heading, self._extras[heading].read(source))
            for heading in self._headings.read(source)
        ]
        return Person(name, sex, postal_code, block, birth_date, tuple(extras))
