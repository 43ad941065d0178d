"""One file in the import dialog: its row in the list, its corrections and its outcome."""

import functools
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTreeWidgetItem

from console.importers import ImportOptions, ImportResult, readback, selection
from console.importers.mapping.loading import load_mappings
from console.importers.mapping.remembered import Corrections
from console.importers.preview import Preview
from console.misp.catalogue import Catalogue
from console.ui.features.importing import titles
from console.ui.kit import theme

_MOST_LISTED = 500


@dataclass
class ListedFile:
    """A file that is waiting to be imported, or has been."""

    path: Path
    item: QTreeWidgetItem
    options: ImportOptions = field(default_factory=ImportOptions)
    preview: Preview = field(default_factory=Preview)
    result: ImportResult | None = None
    read_back: list[str] = field(default_factory=list)  # of the result

    def mark(self, text: str, counts: Sequence[int] = (), *, is_bad: bool = False) -> None:
        """Show its kind or state in the list, and how its rows were counted."""
        colours = theme.current()
        self.item.setText(1, text)
        self.item.setForeground(1, QColor(colours.danger if is_bad else colours.text))
        for index in range(4):
            self.item.setText(2 + index, f"{counts[index]:,}" if counts else "")
            is_alarming = counts and counts[index] and index > 1
            colour = colours.danger if is_alarming else colours.text
            self.item.setForeground(2 + index, QColor(colour))

    def take(self, results: list[ImportResult], catalogue: Catalogue) -> ImportResult:
        """Keep and show the results of importing it, and return their sum."""
        self.read_back = [readback.sentence(catalogue, part.kind, part.states) for part in results]
        self.read_back += [caveat for part in results for caveat in part.caveats]
        self.result = total = functools.reduce(operator.add, results)
        counts = (total.added, total.unchanged, total.unlocated, total.rejected)
        self.mark(titles.kind_title(titles.kind_titles(catalogue), total.kind), counts)
        return total

    def remember(self, catalogue: Catalogue) -> None:
        """Keep what staff corrected for the next file with these columns. It touches no widget."""
        options, mappings = self.options, load_mappings(catalogue)
        for part in self.preview.readings:
            if source := part.source:
                columns = {h: path for h, path in options.columns.items() if h in source.headings}
                if options.kind or options.crs or columns or options.words:
                    kept = replace(options, kind=part.kind, columns=columns)
                    Corrections.load().keep(source, kept, selection.guess(mappings, source))
                elif len(self.preview.readings) == 1:
                    Corrections.load().forget(source)


def details(chosen: ListedFile, files: Sequence[ListedFile]) -> list[str]:
    """Return the chosen file's warnings and unread columns.

    What was amiss in an imported file stays in sight, whichever file is chosen.
    """
    lines = [] if chosen.result else chosen.preview.messages[:_MOST_LISTED]
    lines += [
        f"{file.path.name}: {line}"
        for file in files
        if file.result
        for line in (*file.result.rejections, *file.result.warnings)[:_MOST_LISTED]
    ]
    previewed = [heading for part in chosen.preview.readings for heading in part.unread]
    unread = readback.unread_sentence(chosen.result.unread if chosen.result else previewed)
    return [*lines, unread] if unread else lines
