"""What staff corrected for one file, kept for the next file with the same columns."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any

from console.importers import clock
from console.importers.outcome import ImportOptions
from console.importers.source import Source
from console.importers.vocabulary import heading_key
from console.settings import Remembered


@dataclass
class Corrections(Remembered):
    file_name = "corrections.json"

    by_columns: dict[str, dict[str, Any]] = field(default_factory=dict)

    def of(self, source: Source) -> ImportOptions | None:
        if not (found := self.by_columns.get(_fingerprint(source))):
            return None
        paths = found.get("columns", {})
        columns = {each: paths[_key(each)] for each in source.headings if _key(each) in paths}
        return ImportOptions(found.get("kind"), crs=found.get("crs"), columns=columns)

    def applied(self, source: Source, options: ImportOptions) -> ImportOptions:
        """What is asked for now wins, and so does a reference system that the file names."""
        earlier = self.of(source) if options.recall else None
        if not earlier or options.kind not in (None, earlier.kind):
            return options
        return replace(
            options,
            kind=earlier.kind,
            crs=options.crs or (None if source.crs else earlier.crs),
            columns={**earlier.columns, **options.columns},
        )

    def keep(self, source: Source, options: ImportOptions) -> None:
        columns = {_key(heading): path for heading, path in options.columns.items()}
        if fingerprint := _fingerprint(source):
            self.by_columns[fingerprint] = {
                "kind": options.kind,
                "crs": options.crs,
                "columns": columns,
            }
            self.save()

    def forget(self, source: Source) -> None:
        if self.by_columns.pop(_fingerprint(source), None):
            self.save()


def _key(heading: str) -> str:
    """Blind to the time in a heading, which changes from day to day."""
    words, time = clock.split_heading(heading)
    return heading_key(words) + "@" * bool(time)


def _fingerprint(source: Source) -> str:
    """Empty where the columns are too few to tell one kind of file from another."""
    keys = sorted({_key(each) for each in source.headings if not each.startswith("_")})
    joined = "\0".join(keys).encode(errors="replace")
    return hashlib.blake2b(joined, digest_size=8).hexdigest() if len(keys) > 1 else ""
