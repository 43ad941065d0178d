"""One file as it would be read, and the means to correct that."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QHeaderView, QTreeWidgetItem, QWidget

from console.geo.home_area import home_area
from console.i18n import _
from console.importers import ImportOptions, importable_kinds
from console.importers.area_filter import MARGIN_KM, is_far_from
from console.importers.preview import Preview
from console.misp.catalogue import Catalogue
from console.ui.features.importing import titles
from console.ui.features.importing.choices import DetectedChoice, with_column
from console.ui.kit import theme
from console.ui.kit.widgets import check_box, column, listing, tip

_MOST_COLUMNS = 300


class FilePanel(QWidget):
    """The choices of part, kind, encoding, reference system and columns for one file."""

    corrected = Signal(object)  # ImportOptions

    def __init__(self, catalogue: Catalogue) -> None:
        super().__init__()
        self._options = ImportOptions()
        self._titles = titles.kind_titles(catalogue)
        importable = importable_kinds(catalogue)
        self._kinds = {kind: title for kind, title in self._titles.items() if kind in importable}
        self._form = QFormLayout()
        self.part = self._choice("part", _("Sheet, folder or layer"))
        self.kind = self._choice("kind", _("What it lists"))
        self.encoding = self._choice("encoding", _("Encoding"))
        self.crs = self._choice("crs", _("Reference system"))
        self._home = home_area()
        self.home_only = check_box("", False)
        self.home_only.clicked.connect(
            lambda is_on: self._correct(area=self._home.code if self._home and is_on else "")
        )
        self._form.addRow(self.home_only)
        self.columns = listing(_("Column"), _("Examples"), _("Read as (click to change)"))
        self.columns.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.columns.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.columns.setAccessibleName(_("Column"))
        self.columns.setEditTriggers(self.columns.EditTrigger.NoEditTriggers)
        self.columns.currentItemChanged.connect(self._open_choice)
        self.column = DetectedChoice(_("Read as"))
        self._properties: dict[str, str] = {}
        self.setLayout(column(self._form, self.columns))
        self.show_file(self._options, Preview())

    def _choice(self, option: str, title: str) -> DetectedChoice:
        self._form.addRow(title, made := DetectedChoice(title))
        made.currentIndexChanged.connect(lambda: self._correct(**{option: made.currentData()}))
        return made

    def show_file(self, options: ImportOptions, preview: Preview) -> None:
        """Show what was detected in a file, and what staff chose instead."""
        self._options, source = options, preview.source
        kind = titles.kind_title(self._titles, preview.kind)
        self.kind.offer(_detected("" if options.kind else kind), self._kinds, options.kind)
        every_part = _("Every part whose kind is clear")
        self.part.offer(every_part, {part: part for part in preview.parts}, options.part)
        encoding = source.encoding if source and not options.encoding else ""
        shown = titles.ENCODINGS.get(encoding, encoding)
        self.encoding.offer(_detected(shown), titles.ENCODINGS, options.encoding)
        systems = titles.reference_systems()
        named = _short(source.crs if source else "")
        self.crs.offer(_detected(systems.get(named, named) if source else ""), systems, options.crs)
        self._form.setRowVisible(self.part, len(preview.parts) > 1)
        self.encoding.setEnabled(not source or bool(source.encoding))
        self.crs.setEnabled(source is not None)
        self._offer_home_only(options, preview)
        self._show_columns(preview)

    def _offer_home_only(self, options: ImportOptions, preview: Preview) -> None:
        """Offer to leave out what is far from home, for a file that has any such row."""
        home, places = self._home, (place for _placement, place in preview.rows if place)
        is_offered = bool(home and (options.area or any(is_far_from(home, p) for p in places)))
        self._form.setRowVisible(self.home_only, is_offered)
        self.home_only.setChecked(bool(options.area))
        if home:
            text = _("Import only {area} and {km} km around it")
            self.home_only.setText(text.format(area=home.label, km=MARGIN_KM))

    def lock(self, *, is_imported: bool) -> None:
        """Once a file is imported, leave only the choice of another of its parts."""
        if is_imported:
            self.encoding.setEnabled(False)
            self.crs.setEnabled(False)
        for widget in (self.kind, self.home_only, self.columns):
            widget.setEnabled(not is_imported)

    def _show_columns(self, preview: Preview) -> None:
        mapping, layout = (
            (preview.reading.mapping, preview.reading.layout) if preview.reading else (None, None)
        )
        self._properties = titles.property_titles(mapping) if mapping else {}
        paths = layout.paths() if layout else {}
        times = (
            {h for columns in layout.timed.values() for h in columns.values()} if layout else set()
        )
        view = self.columns
        headings = preview.source.headings[:_MOST_COLUMNS] if preview.source else []
        current, scrolled = view.currentIndex().row(), view.verticalScrollBar().value()
        had_focus = view.isAncestorOf(self.focusWidget())
        view.clear()
        for heading in headings:
            examples = preview.examples(heading)
            is_kept = layout and heading in layout.kept
            fate = _("(kept as it is)") if is_kept else _("(left out)") if layout else ""
            title = self._properties.get(paths.get(heading, ""), fate)
            title = _("{field}, at that time").format(field=title) if heading in times else title
            item = QTreeWidgetItem(view, [heading, " / ".join(examples), title])
            item.setData(2, Qt.ItemDataRole.UserRole, paths.get(heading))
            item.setFont(2, theme.font(bold=heading in paths))
            for index in range(3):
                item.setToolTip(index, tip(heading, *examples))
        if item_before := view.topLevelItem(current):
            view.setCurrentItem(item_before)
            view.verticalScrollBar().setValue(scrolled)
        if had_focus:
            view.setFocus()

    def _open_choice(self, item: QTreeWidgetItem | None, before: QTreeWidgetItem | None) -> None:
        """Put a list of properties in the current row.

        Only that row has one, since EMIS alone has 72 columns of 60 choices.
        """
        if before:
            self.columns.removeItemWidget(before, 2)
        if item and self._properties:
            self.column = choice = DetectedChoice(_("Read as"))
            path = item.data(2, Qt.ItemDataRole.UserRole)
            choice.offer(_("(none of these)") if path else item.text(2), self._properties, path)
            choice.currentIndexChanged.connect(partial(self._assign, item.text(0), choice))
            self.columns.setItemWidget(item, 2, choice)
            self.setTabOrder(self.columns, choice)

    def _assign(self, heading: str, choice: QComboBox, _index: int) -> None:
        self._correct(
            columns=with_column(self._options, heading, choice.currentData() or "").columns
        )

    def _correct(self, **changes: Any) -> None:
        if {"kind", "part", "encoding"} & changes.keys():
            changes |= {"columns": {}, "words": {}}
        self._options = replace(self._options, recall=False, **changes)
        self.corrected.emit(self._options)


def _detected(what: str) -> str:
    return _("Detected: {what}").format(what=what) if what else _("Detect it")


def _short(crs: str) -> str:
    """EPSG:n from its other spellings, and the name from WKT."""
    if '"' in crs:
        return crs.split('"')[1]
    code = crs.replace("/", ":").replace("#", ":").rpartition(":")[2]
    return f"EPSG:{code}" if code.isdigit() else "EPSG:4326"
