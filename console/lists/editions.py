"""Puts the imports of one kind into lists of editions, and finds what each list has dropped.

The result depends only on the import records, so every console that has them agrees.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from console import times
from console.store.import_records import ImportRecord

_COPY = re.compile(r"\s*\(\d+\)|\s*-?\s*(のコピー|コピー|copy)")
_STAMP = re.compile(
    r"\d{8,}([-_t ]?\d{4,6})?|(?<!\d)\d{4}(?!\d)([-_.年]\d\d?){0,2}|\d\d?[月日時分]"
)
_SERIAL = re.compile(r"(?<!\d)\d{1,3}(?!\d)")  # a longer number may be a municipality's code
_REPORT_NUMBER = re.compile(r"第(\d{1,4})報")
_SUPPLEMENT = re.compile(r"差分|(追加|追記|追補|訂正|修正)(?!版|済|後)")  # a 訂正版 is whole
_TIME_IN_A_NAME = re.compile(
    r"(?<!\d)(?:20(\d\d)[-_.]?|(\d\d)(?=\d{8}(?!\d)))(\d\d)[-_.]?(\d\d)"
    r"(?:[-_T ]?(\d\d)[-_]?(\d\d)(?:\d\d)?)?(?!\d)"
)


@dataclass(frozen=True, eq=False)
class Edition:
    """An import, with the subjects that it listed."""

    id: str  # of its record's report
    record: ImportRecord
    subjects: frozenset[str]

    @cached_property
    def order(self) -> tuple[float, datetime, str]:
        """The key that sorts editions from oldest to newest. One of unknown age comes first."""
        dated = self.record.edition_at
        return dated.timestamp() if dated else float("-inf"), self.record.imported_at, self.id

    @property
    def time(self) -> datetime:
        """When it was true, or else when it was imported."""
        return self.record.edition_at or self.record.imported_at

    @cached_property
    def is_supplement(self) -> bool:
        """Whether its name says that it holds only additions or corrections, so drops nothing."""
        return bool(_SUPPLEMENT.search(f"{self.record.file}/{self.record.part}"))

    @cached_property
    def undated_name(self) -> str:
        """Its file's and part's name, with # for each date or time."""
        return undated_name(f"{self.record.file}/{self.record.part}")

    @cached_property
    def stem(self) -> str:
        """Its name without dates and serial numbers."""
        return _SERIAL.sub("#", self.undated_name)


class Listing(NamedTuple):
    """Where a subject stands in the lists that have named it."""

    last: Edition  # the newest that lists it
    dropped_by: Edition | None  # the first since then that leaves it out
    earlier_files: set[str]  # of the editions of that list


@dataclass
class _List:
    head: Edition
    ever_listed: set[str] = field(default_factory=set)
    listed: frozenset[str] = frozenset()  # by its head, and by the supplements since
    files: set[str] = field(default_factory=set)
    consoles: set[str] = field(default_factory=set)  # the ids of the stores that imported it


def listings(editions: Iterable[Edition]) -> dict[str, Listing]:
    """Return the listing of every subject that any of the editions names."""
    lists: list[_List] = []
    found: dict[str, Listing] = {}
    for edition in sorted(editions, key=lambda edition: edition.order):
        own = max(lists, key=lambda known: _continuity(edition, known), default=None)
        if own is None or not any(_continuity(edition, own)):
            lists.append(own := _List(edition))
        if edition.is_supplement:
            own.listed |= edition.subjects
        else:
            for subject in own.listed - edition.subjects:
                if not found[subject].dropped_by:
                    found[subject] = found[subject]._replace(dropped_by=edition)
            own.head, own.listed = edition, edition.subjects
        own.ever_listed |= edition.subjects
        own.files.add(edition.record.file)
        own.consoles.add(edition.record.store_id)
        found |= dict.fromkeys(edition.subjects, Listing(edition, None, own.files))
    return found


def follows(edition: Edition, earlier: Edition) -> bool:
    """Return whether one import is a further edition of the list that another was."""
    known = _List(earlier, set(earlier.subjects), consoles={earlier.record.store_id})
    return any(_continuity(edition, known))


def _continuity(edition: Edition, known: _List) -> tuple[bool, int]:
    """Return whether an edition has the list's name, and how many subjects it shares with it.

    Both are nothing for another list. Offices share templates and file names, so neither
    columns nor a name is enough alone.
    """
    head = known.head
    columns = _overlap(edition.record.headings, head.record.headings)
    if columns < 0.5:
        return False, 0
    if edition.stem != head.stem:
        is_renamed = columns >= 0.8 and _overlap(edition.subjects, head.subjects, unknown=0) >= 0.5
        return False, len(edition.subjects & head.subjects) * is_renamed
    shared = len(edition.subjects & known.ever_listed)
    has_its_name = edition.undated_name == head.undated_name
    # Another console's folder may hold another office's file of the same name.
    is_same_file = edition.record.is_watched and edition.record.store_id in known.consoles
    is_series = has_its_name and ("#" in head.undated_name or is_same_file)
    if is_series or (shared and 4 * shared >= min(len(edition.subjects), len(head.subjects))):
        return has_its_name, shared
    # An empty edition shares no subject, so its name alone counts, though less than in a series.
    return False, 0 if edition.subjects else 1 + has_its_name


def _overlap(one: frozenset[str], other: frozenset[str], unknown: float = 1) -> float:
    if not (one and other):
        return unknown
    shared = len(one & other)
    return shared / (len(one) + len(other) - shared)


def without_copy_mark(name: str) -> str:
    """Return a file's name in lower case, without the (2) or "copy" that saving it again adds."""
    return _COPY.sub("", unicodedata.normalize("NFKC", name).lower())


def undated_name(name: str) -> str:
    """Return a file's name with # for each date or time, which all its editions share."""
    return re.sub(r"#([-_. ]?(#|\d\d?(?!\d)))+", "#", _STAMP.sub("#", without_copy_mark(name)))


def report_number(name: str) -> int:
    """Return the number in a name such as 避難所_第2報.csv, or 0."""
    found = _REPORT_NUMBER.search(unicodedata.normalize("NFKC", name))
    return int(found[1]) if found else 0


def is_earlier_name(name: str, other: str) -> bool:
    """Return whether two files are named alike, but the first for an earlier time or report."""
    if len({_REPORT_NUMBER.sub("", undated_name(text)) for text in (name, other)}) > 1:
        return False
    ours, theirs = time_in_name(name), time_in_name(other)
    if ours and theirs and ours != theirs:
        return ours < theirs
    return 0 < report_number(name) < report_number(other)


def time_in_name(name: str) -> datetime | None:
    """Return the time in a file's name such as kisei_20260819_0900.csv or 2608190900.zip."""
    for found in _TIME_IN_A_NAME.finditer(name):
        month, day, hour, minute = (int(digits or 0) for digits in found.groups()[2:])
        try:
            return datetime(
                2000 + int(found[1] or found[2]), month, day, hour, minute, tzinfo=times.JST
            )
        except ValueError:
            continue
    return None
