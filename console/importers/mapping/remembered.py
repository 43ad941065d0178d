"""What staff corrected for one file, kept for the next file with the same columns."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from console.importers.mapping import cell_times
from console.importers.mapping.vocabulary import heading_key
from console.importers.outcome import ImportOptions
from console.importers.source import Source
from console.settings import Remembered


@dataclass
class Corrections(Remembered):
    """The choices that staff made for earlier files, by their set of headings."""

    file_name = "corrections.json"

    by_columns: dict[str, dict[str, Any]] = field(default_factory=dict)

    def of(self, source: Source) -> ImportOptions | None:
        """Return the options that were kept for a file with these headings."""
        if not (found := self.by_columns.get(_fingerprint(source))):
            return None
        paths = found.get("columns", {})
        columns = {
            heading: paths[_key(heading)] for heading in source.headings if _key(heading) in paths
        }
        return ImportOptions(
            found.get("kind"), crs=found.get("crs"), columns=columns, words=found.get("words", {})
        )

    def applied(
        self, source: Source, options: ImportOptions, guess: Callable[[], str]
    ) -> ImportOptions:
        """Return the options, completed with those that were kept.

        What is asked for now wins, and so does a reference system that the file names. `guess` gives
        the kind that the file would be taken for: lists of any kind may have just a name and a
        position, so a correction does not hold for a file whose title says something new.
        """
        earlier = self.of(source) if options.recall else None
        if not earlier or options.kind not in (None, earlier.kind):
            return options
        corrected = self.by_columns[_fingerprint(source)].get("guessed")
        if (
            not options.kind
            and guess() not in ("", earlier.kind, corrected)
            and corrected is not None
        ):
            return options
        paths = {*earlier.words, *options.words}
        return replace(
            options,
            kind=earlier.kind,
            crs=options.crs or (None if source.crs else earlier.crs),
            columns={**earlier.columns, **options.columns},
            words={p: {**earlier.words.get(p, {}), **options.words.get(p, {})} for p in paths},
        )

    def keep(self, source: Source, options: ImportOptions, guessed: str) -> None:
        """Save the options for the next file with these headings."""
        columns = {_key(heading): path for heading, path in options.columns.items()}
        if fingerprint := _fingerprint(source):
            self.by_columns[fingerprint] = {
                "kind": options.kind,
                "crs": options.crs,
                "columns": columns,
                "words": {path: dict(words) for path, words in options.words.items()},
                "guessed": guessed,
            }
            self.save()

    def forget(self, source: Source) -> None:
        """Drop what was kept for files with these headings."""
        if self.by_columns.pop(_fingerprint(source), None):
            self.save()


def _key(heading: str) -> str:
    """Return a heading's key without its time, which changes from day to day."""
    words, time = cell_times.split_heading(heading)
    return heading_key(words) + "@" * bool(time)


def _fingerprint(source: Source) -> str:
    """Return a hash of the headings, or "" if they are too few to tell files apart."""
    keys = sorted({_key(heading) for heading in source.headings if not heading.startswith("_")})
    joined = "\0".join(keys).encode(errors="replace")
    return hashlib.blake2b(joined, digest_size=8).hexdigest() if len(keys) > 1 else ""
