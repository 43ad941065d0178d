"""The dialog that builds the atlas, takes a colleague's, or saves a copy for one."""

import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidget, QTabWidget, QWidget

from console import vault
from console.atlas import library
from console.atlas.background import build_apart
from console.atlas.file import SUFFIX, Atlas, AtlasError, is_atlas
from console.atlas.sharing import AtlasOffer, fetch_atlas, offered_atlas
from console.geo.home_area import home_area
from console.i18n import _
from console.progress import Progress
from console.sync.syncer import token_name
from console.ui.features.atlas import summary
from console.ui.kit import choosers
from console.ui.kit.dialogs.long_work import LongWorkDialog
from console.ui.kit.dialogs.trust import ask_to_trust, unknown_certificate
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    ask,
    button,
    check_box,
    column,
    frame,
    label,
    row,
    set_tone,
    show_text,
)

_ATLAS_FILES = f"Honbu (*{SUFFIX})"
_MOST_BYTES_AS_REPORTS = {".pbf": 5_000_000}
_MOST_TEXT_BYTES_AS_REPORTS = 50_000_000


class AtlasDialog(LongWorkDialog):
    """The atlas in use, and the ways to replace it."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, _("Atlas of streets and roads"))
        self.setAcceptDrops(True)
        self._session, self._home = session, home_area()
        self._paths: list[Path] = []
        self._import_instead: Callable[[list[Path]], object] | None = None
        self.headline, self.details = label(tone="title", wrap=True), label(tone="muted", wrap=True)
        self.save = button(_("Save a copy for a colleague…"), self._choose_target)
        self.tabs = QTabWidget()
        self.tabs.addTab(self._building_page(), _("Build from files"))
        self.tabs.addTab(self._copying_page(), _("Get a colleague's"))
        buttons = row(self.save, STRETCH, self.leave)
        parts = self.headline, self.details, self.tabs, self.bar, self.outcome, buttons
        self.setLayout(column(*parts, margin=12, spacing=8))
        self._verifying = Job(self)
        self._verifying.failed.connect(self._show_damage)
        session.atlas_changed.connect(self._show_current)
        self._show_current()
        self._list_files()

    def offer(
        self, paths: list[Path], import_instead: Callable[[list[Path]], object] | None = None
    ) -> None:
        """List files to build from, or ask whether to use a dropped atlas."""
        if not self.tabs.isEnabled():
            return
        self._import_instead = import_instead or self._import_instead
        copies = [path for path in paths if is_atlas(path)]
        self._paths = [path for path in dict.fromkeys(self._paths + paths) if path not in copies]
        self._list_files()
        if paths:
            self.tabs.setCurrentIndex(int(bool(copies)))
        if copies:
            self._ask_to_use(copies[0])

    def set_busy(self, is_busy: bool) -> None:
        """Lock the choices while work is running."""
        super().set_busy(is_busy)
        self.tabs.setEnabled(not is_busy)
        self.save.setEnabled(not is_busy)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.offer(
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        )

    def _building_page(self) -> QWidget:
        hint = _(
            "Add an OpenStreetMap extract (.osm.pbf) of your region. Road lines, boundaries, "
            "hazard zones and population tables can go in too."
        )
        self.files, self.area = QListWidget(), QComboBox()
        if self._home:
            self.area.addItem(_("{area}, and 10 km around it").format(area=self._home.label))
        self.area.addItem(_("Everything in the files"))
        self.keep = check_box(_("Keep the present atlas's other parts, such as hazard zones"), True)
        self.remove = button(_("Remove"), self._remove)
        self.as_reports = button(_("Import as road reports instead"), self._import_as_reports)
        self.build = button(_("Build the atlas"), self._build, "primary")
        add = button(
            _("Add files…"), lambda: choosers.choose_files(self, _("Add files…"), self.offer)
        )
        return frame(
            column(
                label(hint, wrap=True),
                row(self.files, column(add, self.remove, STRETCH)),
                row(label(_("Area")), self.area, STRETCH),
                self.keep,
                row(self.as_reports, STRETCH, self.build),
                margin=10,
            )
        )

    def _copying_page(self) -> QWidget:
        self.server = QComboBox(editable=True)
        self.server.setMinimumWidth(300)
        self.server.setLineEdit(QLineEdit(placeholderText="https://192.168.1.10:8050"))
        for link in self._session.store.links.all():
            if link.url.startswith("http"):
                self.server.addItem(link.url.partition("#")[0], link)
        self.token = QLineEdit(placeholderText=_("Token, unless it is a linked server"))
        self.token.setEchoMode(QLineEdit.EchoMode.Password)
        self.fetch = button(_("Fetch"), self._fetch, "primary")
        use = button(_("Choose the file…"), self._choose_copy)
        return frame(
            column(
                label(_("From a USB stick or a shared folder"), "heading"),
                row(use, STRETCH),
                label(_("From the room's server"), "heading"),
                row(self.server, self.token, self.fetch),
                label(_("If the download breaks off, it goes on from there."), "muted", wrap=True),
                STRETCH,
                margin=10,
            )
        )

    def _show_current(self) -> None:
        self._verifying.submit(library.verify_current)
        try:
            atlas = library.current_atlas()
        except AtlasError as error:
            self._show_damage(str(error))
            return
        if atlas:
            self._show(summary.headline(atlas), summary.details(atlas), "title", is_usable=True)
        else:
            use = _("With one, the map shows streets offline, and routes follow real roads.")
            self._show(_("This console has no atlas yet."), use, "title")

    def _show_damage(self, cause: str) -> None:
        advice = _("Nothing is kept from it, so add any hazard zones and population again too.")
        self._show(_("This console's atlas cannot be used."), f"{cause}\n{advice}", "danger")

    def _show(self, headline: str, details: str, tone: str, *, is_usable: bool = False) -> None:
        self.headline.setText(headline)
        show_text(self.details, details)
        set_tone(self.headline, tone)
        for control in (self.keep, self.save):
            control.setVisible(is_usable)

    def _list_files(self) -> None:
        self.files.clear()
        self.files.addItems([path.name for path in self._paths])
        self.files.setCurrentRow(len(self._paths) - 1)
        for control in (self.build, self.remove):
            control.setEnabled(bool(self._paths))
        is_small = bool(self._paths) and all(map(_suits_reports, self._paths))
        self.as_reports.setVisible(is_small and self._import_instead is not None)

    def _remove(self) -> None:
        del self._paths[self.files.currentRow()]
        self._list_files()

    def _import_as_reports(self) -> None:
        if self._import_instead:
            self.accept()
            self._import_instead(self._paths)

    def _build(self) -> None:
        paths, area = self._paths, self._home if self.area.currentIndex() == 0 else None
        keep = self.keep.isChecked() and not self.keep.isHidden()
        self.work(
            lambda progress: build_apart(paths, area, keep=keep, progress=progress), self._done
        )
        self.say(_("Building. You can go on working; nothing changes until it has finished."))

    def _choose_copy(self) -> None:
        choosers.choose_file(self, _("Choose the file…"), self._ask_to_use, _ATLAS_FILES)

    def _ask_to_use(self, path: Path) -> None:
        try:
            self._ask_to_replace(Atlas(path), partial(library.adopt, path))
        except AtlasError as error:
            self.say(str(error), "danger")

    def _ask_to_replace(
        self, offered: Atlas | AtlasOffer, take: Callable[[Progress], object]
    ) -> None:
        present = None
        with contextlib.suppress(AtlasError):  # a damaged one is no loss
            present = library.current_atlas()
        use = partial(self.work, take, lambda _atlas: self._done([]))
        ask(self, summary.replacement(offered, present), _("Use this atlas"), use)

    def _fetch(self) -> None:
        url, typed = self.server.currentText().strip(), self.token.text().strip()
        link = self.server.itemData(self.server.findText(url))
        url, name = (link.url, token_name(self._session.store, link.name)) if link else (url, "")

        def token() -> str:
            return typed or (name and vault.get(name))

        def look(trusted: str) -> None:
            self.work(
                lambda _progress: offered_atlas(trusted, token()),
                lambda offer: self._ask_to_replace(
                    offer, lambda progress: fetch_atlas(trusted, token(), progress)
                ),
            )

        self.work(
            lambda _progress: unknown_certificate(url),
            lambda seen: ask_to_trust(self, url, seen[0], seen[1], look),
        )

    def _done(self, warnings: list[str]) -> None:
        self._paths = []
        self._list_files()
        self.say("\n".join([_("The new atlas is in use."), *warnings]), "warning" * bool(warnings))
        self._session.atlas_changed.emit()

    def _choose_target(self) -> None:
        if atlas := library.current_atlas():
            name = Path(f"{atlas.about.area or 'honbu'}-{atlas.about.built:%Y-%m-%d}{SUFFIX}")
            title = _("Save a copy for a colleague…")
            choosers.choose_name(
                self, title, lambda path: self._save(atlas, path), name, _ATLAS_FILES
            )

    def _save(self, atlas: Atlas, path: Path) -> None:
        saved = _("Saved as {path}. Your colleague can drop it on their window.").format(path=path)
        self.work(
            lambda progress: library.save_copy(atlas, path, progress), lambda _none: self.say(saved)
        )


def _suits_reports(path: Path) -> bool:
    """Return whether a file is small enough to be kept as reports, which a region is not."""
    limit = _MOST_BYTES_AS_REPORTS.get(path.suffix.lower(), _MOST_TEXT_BYTES_AS_REPORTS)
    return path.is_file() and path.stat().st_size <= limit
