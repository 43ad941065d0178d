"""Turns the files that people bring into reports."""

from console.importers.intake import import_file, importable_kinds
from console.importers.outcome import FileError, ImportOptions, ImportResult, UnknownKindError

__all__ = [
    "FileError",
    "ImportOptions",
    "ImportResult",
    "UnknownKindError",
    "import_file",
    "importable_kinds",
]
