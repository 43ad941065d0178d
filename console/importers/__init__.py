"""Turns the files that people bring into reports."""

from console.importers.intake import import_file, import_parts, importable_kinds
from console.importers.outcome import FileError, ImportOptions, ImportResult, UnknownKindError

__all__ = [
    "FileError",
    "ImportOptions",
    "ImportResult",
    "UnknownKindError",
    "import_file",
    "import_parts",
    "importable_kinds",
]
