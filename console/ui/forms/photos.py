"""Attaching photos to a form."""

import base64
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QWidget

from console.errors import HonbuError
from console.i18n import _
from console.operations.entry.attachments import Attachment
from console.ui.kit.choosers import choose_files
from console.ui.kit.jobs import Job
from console.ui.kit.widgets import (
    STRETCH,
    button,
    clear,
    column,
    icon_button,
    label,
    row,
    show_text,
)

MOST_PHOTOS = 6  # a report must still cross a satellite link
_THUMBNAIL = QSize(40, 40)


def shrunk(path: Path) -> Attachment:
    """Read a photo as a small JPEG, without its metadata."""
    from console.operations.entry.photos import shrink_photo  # most forms attach none

    try:
        content = path.read_bytes()
    except OSError as error:
        raise HonbuError(f"{path.name}: {error.strerror}") from error
    return Attachment(f"{path.stem}.jpg", shrink_photo(content, path.name))


class Photos(QWidget):
    """The photos attached to a form, as thumbnails that can be removed."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.attachments: list[Attachment] = []
        self._waiting: list[Path] = []
        self.choose = button(_("Attach…"), self._ask, glyph="camera-outline")
        self.error = label(tone="danger", wrap=True)
        self._thumbnails = row(spacing=2)
        self.setLayout(column(row(self.choose, self._thumbnails, STRETCH), self.error))
        self.error.hide()
        self._job = Job(self)
        self._job.done.connect(self._on_read)
        self._job.failed.connect(self._on_refused)

    @property
    def is_busy(self) -> bool:
        """Whether photos are still being read."""
        return bool(self._waiting)

    def add(self, paths: list[Path]) -> None:
        """Read and attach these photos, up to the limit."""
        was_busy, room = self.is_busy, MOST_PHOTOS - len(self.attachments) - len(self._waiting)
        too_many = _("A report takes {count} photos at most.").format(count=MOST_PHOTOS)
        show_text(self.error, too_many if len(paths) > room else "")
        self._waiting += paths[:room]
        if not was_busy:
            self._read_next()

    def state(self) -> list[list[str]]:
        """Return the photos as JSON, for a draft."""
        return [
            [photo.name, base64.b64encode(photo.content).decode()] for photo in self.attachments
        ]

    def restore(self, state: list[list[str]]) -> None:
        """Attach a draft's photos."""
        self._show([Attachment(name, base64.b64decode(content)) for name, content in state])

    def _ask(self) -> None:
        kinds = f"{_('Photos')} (*.jpg *.jpeg *.png *.JPG *.JPEG *.PNG);;{_('All files')} (*)"
        choose_files(self, _("Photos"), self.add, kinds)

    def _read_next(self) -> None:
        if self._waiting:
            self._job.submit(partial(shrunk, self._waiting[0]))

    def _on_read(self, photo: Attachment) -> None:
        del self._waiting[0]
        self._show([*self.attachments, photo])
        self._read_next()

    def _on_refused(self, cause: str) -> None:
        del self._waiting[0]
        show_text(self.error, cause)
        self._read_next()

    def _show(self, attachments: list[Attachment]) -> None:
        self.attachments = attachments
        clear(self._thumbnails)
        for photo in attachments:
            self._thumbnails.addWidget(self._thumbnail(photo))
        self.changed.emit()

    def _thumbnail(self, photo: Attachment) -> QWidget:
        made = icon_button(
            "close",
            _("Remove this photo"),
            lambda: self._show([other for other in self.attachments if other is not photo]),
        )
        made.setIcon(QIcon(QPixmap.fromImage(QImage.fromData(photo.content))))
        made.setIconSize(_THUMBNAIL)
        made.setFixedSize(_THUMBNAIL + QSize(6, 6))
        return made
