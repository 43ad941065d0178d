"""The banners that say when the picture is not simply the present."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPoint
from PySide6.QtWidgets import QApplication, QWidget

from console import times
from console.feeds.follow import FeedState
from console.i18n import _
from console.sync.follow import LinkState
from console.ui.kit.session import Session
from console.ui.kit.texts import contact_text
from console.ui.kit.widgets import Banner, button

_AILING = (FeedState.DOWN, FeedState.QUIET, FeedState.INCOMPLETE, FeedState.WRONG_CLOCK)
_RANKS = {"replay": 0, "alarm": 1}  # by tone: the past must never pass for the present
_MOST_LINES = 2
_BUTTON_WIDTH, _LEAST_TEXT = 84, 160
_Widths = dict[QWidget, int]


class Notices(QWidget):
    """The area that lays out the banners.

    They share at most two lines, the most urgent first, so that the map keeps its height.
    When they do not fit, a button counts those out of sight and unfolds them all.
    """

    def __init__(self, session: Session, open_feeds: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.failure = Banner("alarm")
        self.offline = Banner("caution", button(_("Try again"), session.retry_now))
        self.feeds = Banner("caution", button(_("Bulletin feeds…"), open_feeds))
        self.replay = Banner(
            "replay", button(_("Back to live"), lambda: session.set_time(None), "primary")
        )
        self._banners: list[QWidget] = []
        self._leading = 0
        self._is_unfolded = False
        self.more = button("", self._switch, "more")
        self.more.setParent(self)
        self.more.hide()
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._on_focus)
        for banner in (self.failure, self.replay, self.offline, self.feeds):
            self.add(banner, first=True)
        for signal in (session.ticked, session.time_changed):
            signal.connect(self._update)

    def add(self, banner: QWidget, *, first: bool = False) -> None:
        """Add a banner, which stays hidden until it shows itself.

        With `first` it stands before the banners that other features have added.
        """
        is_shown = not banner.isHidden()
        banner.setParent(self)
        banner.setVisible(is_shown)
        if first:
            self._banners.insert(self._leading, banner)
            self._leading += 1
        else:
            self._banners.append(banner)

    def event(self, event: QEvent) -> bool:
        """Lay the banners out again whenever one of them or the width changes."""
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize, QEvent.Type.Show):
            self._arrange()
        return super().event(event)

    def _switch(self) -> None:
        self._is_unfolded = not self._is_unfolded
        self._arrange()

    def _on_focus(self, _old: QWidget | None, new: QWidget | None) -> None:
        """Unfold when the keyboard reaches a banner that is out of sight."""
        if new and self.isAncestorOf(new) and new.mapTo(self, QPoint()).y() >= self.height():
            self._switch()

    def _arrange(self) -> None:
        shown = sorted((b for b in self._banners if not b.isHidden()), key=_rank)
        wanted = {banner: _full_width(banner) for banner in shown}
        lines = _lines(wanted, self.width())
        is_crowded = len(lines) > _MOST_LINES or any(w > self.width() for w in wanted.values())
        self._is_unfolded &= is_crowded
        room = self.width() - _BUTTON_WIDTH * is_crowded
        if is_crowded:
            lines = _lines(wanted, room) if self._is_unfolded else _shortened_lines(wanted, room)
        bottoms = [0]
        for line in lines:
            bottoms.append(bottoms[-1] + self._place(line, wanted, room, bottoms[-1]) + 1)
        in_sight = len(lines) if self._is_unfolded else min(len(lines), _MOST_LINES)
        self.setFixedHeight(bottoms[in_sight])
        beyond = sum(map(len, lines[in_sight:]))
        text = _("{count} more").format(count=beyond) if beyond else _("In full")
        self.more.setText(_("Fewer") if self._is_unfolded else text)
        self.more.setGeometry(room, 0, _BUTTON_WIDTH, self.height() - 1)
        self.more.setVisible(is_crowded)

    def _place(self, line: _Widths, wanted: _Widths, room: int, top: int) -> int:
        """Set the banners of one line side by side, and return its height."""
        for banner in line:  # the more urgent get the spare room first
            line[banner] = min(wanted[banner], line[banner] + room - sum(line.values()))
            if isinstance(banner, Banner):
                banner.message.setWordWrap(self._is_unfolded)
        last = next(reversed(line))
        line[last] += room - sum(line.values())
        height = max(
            max(banner.heightForWidth(width), banner.minimumSizeHint().height())
            for banner, width in line.items()
        )
        left = 0
        for banner, width in line.items():
            banner.setGeometry(left, top, width - (banner is not last), height)
            left += width
        return height

    def _update(self) -> None:
        session, picture = self._session, self._session.picture
        broken = [view for view in picture.views.values() if view.error] if picture else []
        if session.failure:
            self.failure.say(
                _("The picture is NOT being updated. {cause}").format(cause=session.failure)
            )
        elif broken:
            names = _(", ").join(_(view.layer.title) for view in broken)
            self.failure.say(
                _("Could not load {layers}: {cause}").format(layers=names, cause=broken[0].error)
            )
        else:
            self.failure.say("")
        down = [health for health in session.following.health() if health.state is LinkState.DOWN]
        names = _(", ").join(
            f"{health.link.name} ({contact_text(health.last_contact)})" for health in down
        )
        self.offline.say(
            _(
                "No connection to {names}. This is the last picture received;"
                " what you record is kept, and sent later."
            ).format(names=names)
            if down
            else ""
        )
        ailing = [health for health in session.feeds.health() if health.state in _AILING]
        names = _(", ").join(f"{health.feed.name} ({_(health.state.value)})" for health in ailing)
        self.feeds.say(_("Bulletins may be missing: {names}").format(names=names) if ailing else "")
        # The banner goes by the picture on show, which lags a little behind the slider.
        shown = picture.moment.time if picture and not picture.moment.is_live else session.at
        self.replay.say(
            _("REPLAY: this is the picture at {time}, not now.").format(
                time=times.clock_text(shown)
            )
            if shown
            else ""
        )


def _rank(banner: QWidget) -> int:
    return _RANKS.get(banner.property("tone"), len(_RANKS))


def _full_width(banner: QWidget) -> int:
    return banner.unwrapped_width() if isinstance(banner, Banner) else banner.sizeHint().width()


def _lines(widths: _Widths, room: int) -> list[_Widths]:
    """Put each banner on the first line that has room for it."""
    lines: list[_Widths] = []
    for banner, width in widths.items():
        line = next((line for line in lines if sum(line.values()) + width <= room), None)
        if line is None:
            lines.append(line := {})
        line[banner] = min(width, room)
    return lines


def _shortened_lines(wanted: _Widths, room: int) -> list[_Widths]:
    """Shorten the texts as little as brings the banners within two lines, if anything does."""
    for share in (1, 2, 3):
        widths = {
            banner: min(width, max(room // share, banner.minimumSizeHint().width() + _LEAST_TEXT))
            for banner, width in wanted.items()
        }
        if len(lines := _lines(widths, room)) <= _MOST_LINES:
            break
    return lines
