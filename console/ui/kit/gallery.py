"""The photos that came with a subject's reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QDialog, QGridLayout, QLabel, QWidget

from console.i18n import _
from console.layers.fields import value_text
from console.operations.entry.attachments import attachments_of, can_attach
from console.store import Report, Store
from console.ui.kit.widgets import button, clear, column, label, tip

_MOST_SEARCHED, _MOST_SHOWN, _IN_A_ROW = 200, 12, 3
_THUMBNAIL, _LARGEST = QSize(80, 60), QSize(1280, 1280)


@dataclass(frozen=True)
class Photo:
    """An attachment, decoded for display."""

    caption: str
    image: QImage  # null for an attachment that is no picture


def read_photos(store: Store, reports: Sequence[Report]) -> list[Photo]:
    """Return the photos of these reports, newest first, given the reports oldest first.

    A withdrawn report's photos are left out.
    """
    photos: list[Photo] = []
    for report in reversed(reports[-_MOST_SEARCHED:]):
        for attachment in (
            attachments_of(store, report) if report.stands and can_attach(report.type) else ()
        ):
            caption = f"{value_text(report.observed)}  {attachment.name}"
            photos.append(Photo(caption, _fitted(_decoded(attachment.content), _LARGEST)))
            if len(photos) == _MOST_SHOWN:
                return photos
    return photos


def _decoded(content: bytes) -> QImage:
    """Decode a JPEG or PNG, and nothing else, since the bytes come from other people."""
    return QImage.fromData(content) if content.startswith((b"\xff\xd8", b"\x89PNG")) else QImage()


def _fitted(image: QImage, size: QSize) -> QImage:
    if image.size().boundedTo(size) == image.size():
        return image
    smoothly = Qt.TransformationMode.SmoothTransformation
    return image.scaled(size, Qt.AspectRatioMode.KeepAspectRatio, smoothly)


class Gallery(QWidget):
    """A grid of thumbnails that enlarge when clicked."""

    def __init__(self) -> None:
        super().__init__()
        self.grid = QGridLayout()
        self.grid.setColumnStretch(_IN_A_ROW, 1)
        self.others = label(tone="muted", wrap=True)
        self.setLayout(column(self.grid, self.others))
        self.hide()

    def show_photos(self, photos: Sequence[Photo]) -> None:
        """Show these photos, and name the attachments that are not pictures."""
        clear(self.grid)
        for index, photo in enumerate(photo for photo in photos if not photo.image.isNull()):
            made = button("", partial(self._enlarge, photo))
            made.setIcon(QIcon(QPixmap.fromImage(_fitted(photo.image, _THUMBNAIL * 2))))
            made.setIconSize(_THUMBNAIL)
            made.setFixedSize(_THUMBNAIL + QSize(8, 8))
            made.setToolTip(tip(photo.caption))
            made.setAccessibleName(photo.caption)
            self.grid.addWidget(made, *divmod(index, _IN_A_ROW))
        unshown = _("Attached, but cannot be shown: {name}")
        lines = [unshown.format(name=photo.caption) for photo in photos if photo.image.isNull()]
        self.others.setText("\n".join(lines))
        self.others.setVisible(bool(lines))
        self.setVisible(bool(photos))

    def _enlarge(self, photo: Photo) -> None:
        dialog, picture = QDialog(self.window()), QLabel()
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(_("Photos"))
        picture.setPixmap(QPixmap.fromImage(_fitted(photo.image, self.window().size() * 0.85)))
        dialog.setLayout(column(picture, label(photo.caption, wrap=True), margin=8))
        dialog.open()
