"""The banners that say when the picture is not simply the present."""

from collections.abc import Callable

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from console import times
from console.feeds.follow import FeedState
from console.i18n import _
from console.sync.follow import LinkState
from console.ui.kit.session import Session
from console.ui.kit.texts import contact_text
from console.ui.kit.widgets import Banner, button

_AILING = (FeedState.DOWN, FeedState.QUIET, FeedState.INCOMPLETE)


class Notices(QWidget):
    """The area that lays out the banners.

    Short banners share a line, so that the map keeps its height. An alarm has its own.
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

    def _arrange(self) -> None:
        shown = [banner for banner in self._banners if not banner.isHidden()]
        widths = {
            banner: banner.unwrapped_width()
            if isinstance(banner, Banner)
            else banner.sizeHint().width()
            for banner in sorted(shown, key=_is_alarm, reverse=True)
        }
        top = 0
        for line in _lines(widths, self.width()):
            spare = self.width() - sum(widths[banner] for banner in line)
            widths[line[-1]] += spare
            height = max(
                max(banner.heightForWidth(widths[banner]), banner.minimumSizeHint().height())
                for banner in line
            )
            left = 0
            for banner in line:
                banner.setGeometry(left, top, widths[banner] - (banner is not line[-1]), height)
                left += widths[banner]
            top += height + 1
        self.setFixedHeight(top)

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


def _is_alarm(banner: QWidget) -> bool:
    return bool(banner.property("tone") == "alarm")


def _lines(widths: dict[QWidget, int], room: int) -> list[list[QWidget]]:
    lines: list[list[QWidget]] = []
    for banner, width in widths.items():
        last = lines[-1] if lines else None
        if last and not _is_alarm(last[0]) and sum(map(widths.__getitem__, last)) + width <= room:
            last.append(banner)
        else:
            lines.append([banner])
    return lines
