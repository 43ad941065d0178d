"""The layers by group, each with its counts and legend, and presets for the usual jobs."""

from dataclasses import dataclass, field

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from console.i18n import _
from console.layers import groups
from console.layers.picture import Picture
from console.layers.view import LayerView
from console.settings import Remembered
from console.ui.kit import legend, theme, workspaces
from console.ui.kit.session import Session
from console.ui.kit.widgets import column, label, row, tip
from console.ui.kit.workspaces import Workspace

_TARGET = Qt.ItemDataRole.UserRole
_CHECKS = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}


@dataclass
class LayerChoices(Remembered):
    """The layers that staff hid in each workspace, remembered between runs."""

    file_name = "layers.json"

    hidden: list[str] = field(default_factory=lambda: sorted(groups.hidden_by(groups.OVERVIEW)))
    hidden_elsewhere: dict[str, list[str]] = field(default_factory=dict)  # than in the overview

    def hidden_in(self, workspace: Workspace) -> set[str]:
        """Return the kinds that a workspace hides."""
        if workspace is workspaces.OVERVIEW:
            return set(self.hidden)
        return set(self.hidden_elsewhere.get(workspace.key, groups.hidden_by(workspace.preset)))

    def keep(self, workspace: Workspace, hidden: set[str]) -> None:
        """Save what a workspace hides."""
        if workspace is workspaces.OVERVIEW:
            self.hidden = sorted(hidden)
        else:
            self.hidden_elsewhere[workspace.key] = sorted(hidden)
        self.save()


class LayerList(QWidget):
    """The tree of layers, which is also the map's legend."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.groups: dict[str, QTreeWidgetItem] = {}
        self.rows: dict[str, QTreeWidgetItem] = {}
        self._shown: dict[str, LayerView] = {}
        self._empty_kinds: list[str] | None = None
        self._choices = LayerChoices.load()
        self._workspace = workspaces.find_workspace(session.settings.workspace)
        session.hidden = self._choices.hidden_in(self._workspace)
        self.preset = QComboBox(placeholderText=_("Your own choice"))
        self.preset.setMinimumWidth(80)
        self.preset.setAccessibleName(_("Layers to show"))
        for name in groups.PRESETS:
            self.preset.addItem(_(name), name)
        self.preset.activated.connect(lambda: self.show_preset(self.preset.currentData()))
        self.tree = _tree()
        self.empty = QTreeWidgetItem(self.tree)  # lists the layers that have no data
        self.setFocusProxy(self.tree)
        self.tree.itemChanged.connect(self._on_check)
        self.tree.itemClicked.connect(self._on_choose)
        self.tree.itemActivated.connect(self._on_choose)
        chooser = row(label(_("Layers to show"), "muted"), self.preset, margin=6)
        chooser.setStretch(1, 1)
        self.setLayout(column(chooser, self.tree, spacing=0))
        session.picture_changed.connect(self._update)
        session.display_changed.connect(self._update)

    def enter(self, workspace: Workspace) -> None:
        """Show the layers of a workspace."""
        if workspace is not self._workspace:
            self._workspace = workspace
            self._hide(self._choices.hidden_in(workspace))

    def show_preset(self, name: str) -> None:
        """Show only the layers of the named preset."""
        self._hide(groups.hidden_by(name))

    def _hide(self, kinds: set[str]) -> None:
        self._session.hidden = kinds
        self._session.display_changed.emit()
        self._unfold_what_is_shown()

    def _update(self) -> None:
        hidden = self._session.hidden
        if hidden != self._choices.hidden_in(self._workspace):
            self._choices.keep(self._workspace, hidden)
        matches = [groups.hidden_by(name) == hidden for name in groups.PRESETS]
        self.preset.setCurrentIndex(matches.index(True) if True in matches else -1)
        if not (picture := self._session.picture):
            return
        self.tree.blockSignals(True)
        if picture.views.keys() - self.rows.keys():
            self._add_rows(picture)
        for kind, view in picture.views.items():
            if view.layer.drawn:
                self.rows[kind].setCheckState(0, _CHECKS[kind not in hidden])
            if self._shown.get(kind) is not view:
                self._shown[kind] = view
                self._fill(self.rows[kind], view)
        for title, kinds in groups.grouped(picture.views).items():
            self._sum_up(self.groups[title], title, [picture.views[kind] for kind in kinds])
        self._fold_away_the_empty(picture)
        self.tree.blockSignals(False)

    def _fold_away_the_empty(self, picture: Picture) -> None:
        """Move the layers with no data to one line, which still says that nothing was received."""
        empty = [kind for kind in self.rows if _is_empty(picture.views.get(kind))]
        if empty == self._empty_kinds:
            return
        self._empty_kinds = empty
        for kind, item in self.rows.items():
            item.setHidden(kind in empty)
        for title, kinds in groups.grouped(picture.views).items():
            self.groups[title].setHidden(set(kinds) <= set(empty))
        self.empty.takeChildren()
        for view in filter(None, map(picture.views.get, empty)):
            _dress(QTreeWidgetItem(self.empty), legend.heading(view), view.layer.kind)
        _dress(self.empty, legend.LegendEntry(_("Layers with no data"), count=str(len(empty))), "")
        self.empty.setHidden(not empty)

    def _add_rows(self, picture: Picture) -> None:
        for title, kinds in groups.grouped(picture.views).items():
            if title not in self.groups:
                self.groups[title] = QTreeWidgetItem()
                self.tree.insertTopLevelItem(len(self.groups) - 1, self.groups[title])
                self.groups[title].setFont(0, theme.font(bold=True))
                self.groups[title].setFirstColumnSpanned(True)
            for kind in kinds:
                if kind not in self.rows:
                    self.rows[kind] = QTreeWidgetItem(self.groups[title])
        self._unfold_what_is_shown()

    def _unfold_what_is_shown(self) -> None:
        """Expand only the layers on the map, so that the list is its key and no longer."""
        views = self._session.picture.views if self._session.picture else {}
        shown = {kind for kind, view in views.items() if view.layer.drawn} - self._session.hidden
        for title, kinds in groups.grouped(views).items():
            self.groups[title].setExpanded(not shown.isdisjoint(kinds))
            for kind in kinds:
                self.rows[kind].setExpanded(kind in shown and bool(views[kind].layer.stale_after))

    def _fill(self, item: QTreeWidgetItem, view: LayerView) -> None:
        _dress(item, legend.heading(view), view.layer.kind)
        entries = legend.entries(view)
        while item.childCount() > len(entries):
            item.takeChild(len(entries))
        for index, entry in enumerate(entries):
            _dress(item.child(index) or QTreeWidgetItem(item), entry, view.layer.kind)

    def _sum_up(self, item: QTreeWidgetItem, title: str, views: list[LayerView]) -> None:
        """Label a group with any failure or hidden subjects, which folding must not hide."""
        drawn = [view for view in views if view.layer.drawn and not _is_empty(view)]
        hidden = [view for view in drawn if view.layer.kind in self._session.hidden]
        unseen = sum(len(view.subjects) for view in hidden)
        has_failed = any(view.error for view in views)
        remark = _("{count:,} not shown").format(count=unseen) if unseen else ""
        remark = _("could not load") if has_failed else remark
        text = f"{_(title)} ({remark})" if remark else _(title)
        _dress(item, legend.LegendEntry(text, is_error=has_failed), "")
        is_mixed = 0 < len(hidden) < len(drawn)
        item.setCheckState(0, Qt.CheckState.PartiallyChecked if is_mixed else _CHECKS[not hidden])

    def _on_check(self, item: QTreeWidgetItem) -> None:
        kinds = {
            kind for kind, layer_row in self.rows.items() if item in (layer_row, layer_row.parent())
        }
        if item.checkState(0) == Qt.CheckState.Checked:
            self._session.hidden -= kinds
        else:
            self._session.hidden |= kinds
        self._session.display_changed.emit()

    def _on_choose(self, item: QTreeWidgetItem) -> None:
        if item.parent():
            self._session.table_requested.emit(*item.data(0, _TARGET))


def _is_empty(view: LayerView | None) -> bool:
    return not (view and (view.subjects or view.error or view.is_loading))


def _tree() -> QTreeWidget:
    tree = QTreeWidget()
    tree.setAccessibleName(_("Layers"))
    tree.setColumnCount(2)
    tree.setHeaderHidden(True)
    tree.setIndentation(11)
    tree.setIconSize(QSize(20, 20))
    tree.header().setStretchLastSection(False)
    tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
    return tree


def _dress(item: QTreeWidgetItem, entry: legend.LegendEntry, kind: str) -> None:
    if item.text(1) != entry.count:
        item.setText(1, entry.count)
    look = repr((entry.text, entry.is_error, entry.icon and entry.icon.cacheKey()))
    if item.data(1, _TARGET) == look:  # any change lays the whole tree out again
        return
    item.setData(1, _TARGET, look)
    colours = theme.current()
    item.setText(0, entry.text)
    item.setToolTip(0, tip(entry.text))
    item.setData(0, _TARGET, (kind, entry.text if entry.filters else ""))
    item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    item.setForeground(0, QColor(colours.danger if entry.is_error else colours.text))
    item.setForeground(1, QColor(colours.danger if entry.is_error else colours.muted))
    if entry.icon:
        item.setIcon(0, entry.icon)
