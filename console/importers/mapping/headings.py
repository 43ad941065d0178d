"""Splits a heading into concepts, so that 避難所_名称, 避難所名 and shelterName mean the same."""

import difflib
import functools
import re
import unicodedata
from collections.abc import Iterator, Set
from dataclasses import dataclass

from console.importers.mapping.vocabulary import vocabulary
from console.text import fold

NAME = "name"

_NOTE = re.compile(r"[(\[【〔<]([^)\]】〕>]*)(?:[)\]】〕>]|$)|※(.*)")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_RUN = re.compile(r"[a-z]+|\d+|[^\W\da-z_]+|〒")
_LEAST_MISSPELLED = 6  # letters; shorter words lie too close to each other
_LONGEST = 100  # characters; anything longer is prose


@dataclass(frozen=True)
class Wording:
    """The concepts in a heading, and the words in it that the vocabulary lacks."""

    concepts: frozenset[str]
    unknown: frozenset[str]

    def essence(self, topic: Set[str] = frozenset()) -> frozenset[str]:
        """Return the concepts that tell columns apart in a list about `topic`.

        In a list of shelters 避難所名 is just a name, and 河川名 is always just a river.
        """
        telling = self.concepts - vocabulary().neutral - topic - {NAME}
        names_its_rows = self.concepts & {NAME, "facility", *topic} and "count" not in self.concepts
        return telling or frozenset([NAME] if names_its_rows else [])


@functools.lru_cache(maxsize=2**14)
def wording_of(heading: str) -> Wording:
    """Return what a heading is made of.

    Of a note in brackets only qualifiers count, such as （男） or （最大）.
    """
    text = unicodedata.normalize("NFKC", heading[:_LONGEST])
    main, notes = _NOTE.sub(" ", text), " ".join(map("".join, _NOTE.findall(text)))
    words = list(words_in(main if main.strip() else notes))
    concepts = {concept for concept, _word in words if concept}
    concepts |= {concept for concept, _word in words_in(notes)} & vocabulary().qualifiers
    if concepts & {"evacuee", "dead", "missing", "injured"}:
        concepts.discard("people")  # it only repeats the unit
    return Wording(frozenset(concepts), frozenset(word for concept, word in words if not concept))


def without_notes(heading: str) -> str:
    """Return a heading without what it has in brackets, even if they were never closed."""
    return _NOTE.sub("", unicodedata.normalize("NFKC", heading))


def spaced(text: str) -> str:
    """Return text in lower case and one width, with spaces between the words of camelCase."""
    return _CAMEL.sub(" ", unicodedata.normalize("NFKC", text)).lower()


def truncated_stem(heading: str) -> str:
    """Return what dBASE left of a longer heading, or "" if it was not cut.

    A Shapefile keeps ten bytes, and numbers the headings that then collide.
    """
    sizes = {len(heading.encode(name, "replace")) for name in ("cp932", "utf-8")}
    return re.sub(r"_\d+$", "", heading) if sizes & {9, 10} else ""


def words_in(text: str) -> Iterator[tuple[str, str]]:
    """Yield each word's concept, or "" for none, and the word."""
    lexicon = vocabulary().concepts
    # Spaces and line breaks inside Japanese only lay it out.
    for run in _RUN.findall(re.sub(r"(?<=[^\0-~])\s+(?=[^\0-~])", "", spaced(text))):
        pieces = _latin(run) if run.isascii() else _spellings()[0].split(fold(run))
        yield from ((lexicon.get(piece, ""), piece) for piece in pieces if piece)


def forget() -> None:
    """Drop what was worked out from the vocabulary, once that has changed."""
    wording_of.cache_clear()
    _spellings.cache_clear()


def _latin(word: str) -> list[str]:
    """Return the known words that a word is a plural, a compound or a misspelling of."""
    lexicon, (_japanese, latin, long_words) = vocabulary().concepts, _spellings()
    singulars = (word, word.removesuffix("s"), re.sub("ies$", "y", word), word.removesuffix("es"))
    if known := next((form for form in singulars if form in lexicon), None):
        return [known]
    if "".join(pieces := latin.findall(word)) == word:
        return pieces
    if len(word) >= _LEAST_MISSPELLED:
        return difflib.get_close_matches(word, long_words, 1, 0.88) or [word]
    return [word]


@functools.cache
def _spellings() -> tuple[re.Pattern[str], re.Pattern[str], list[str]]:
    """Return patterns for Japanese and Latin words, longest first, and the long Latin words."""
    words = sorted(vocabulary().concepts, key=len, reverse=True)
    japanese = [word for word in words if not word.isascii()]
    latin = [word for word in words if word.isascii() and (len(word) > 2 or word in ("id", "su"))]
    return (
        re.compile(f"({'|'.join(map(re.escape, japanese))})"),
        re.compile("|".join(map(re.escape, latin))),
        [word for word in latin if len(word) >= _LEAST_MISSPELLED],
    )
