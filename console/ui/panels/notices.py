"""The banners that say when the picture is not simply the present."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from console import times
from console.feeds.follow import FeedState
from console.i18n import _
from console.sync.follow import LinkState
from console.ui.session import Session
from console.ui.texts import contact_text
from console.ui.widgets import Banner, button, column

_AILING = (FeedState.DOWN, FeedState.QUIET, FeedState.INCOMPLETE)


class Notices(QWidget):
    def __init__(self, session: Session, open_feeds: Callable[[], object]) -> None:
        super().__init__()
        self._session = session
        self.failure = Banner("alarm")
        self.offline = Banner("caution", button(_("Try again"), session.retry_now))
        self.feeds = Banner("caution", button(_("Bulletin feeds…"), open_feeds))
        self.replay = Banner(
            "replay", button(_("Back to live"), lambda: session.set_time(None), "primary")
        )
        self.prompt = Banner("prompt", button(_("Cancel"), lambda: session.set_pick(None)))
        self._banners = column(
            self.failure, self.offline, self.feeds, self.replay, self.prompt, spacing=1
        )
        self.setLayout(self._banners)
        for signal in (session.ticked, session.time_changed, session.pick_changed):
            signal.connect(self._update)

    def add(self, banner: Banner) -> None:
        self._banners.insertWidget(self._banners.indexOf(self.replay), banner)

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
        down = [each for each in session.following.health() if each.state is LinkState.DOWN]
        names = _(", ").join(
            f"{each.link.name} ({contact_text(each.last_contact)})" for each in down
        )
        self.offline.say(
            _(
                "No connection to {names}. This is the last picture received;"
                " what you record is kept, and sent later."
            ).format(names=names)
            if down
            else ""
        )
        ailing = [each for each in session.feeds.health() if each.state in _AILING]
        names = _(", ").join(f"{each.feed.name} ({_(each.state.value)})" for each in ailing)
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
        self.prompt.say(session.pick.prompt if session.pick else "")
