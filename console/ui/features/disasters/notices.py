"""Says when the disaster on show is an archived one, has gone quiet, or has a successor elsewhere."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from PySide6.QtCore import QObject

from console import times
from console.i18n import _
from console.layers.picture import Picture
from console.layers.view import LayerView
from console.settings import DISASTER
from console.store import Store
from console.store.disaster import Disaster, Resumption, current_disaster, is_archived, pass_over
from console.ui.features import Host
from console.ui.kit.jobs import Job
from console.ui.kit.widgets import Banner, button

_QUIET_AFTER = timedelta(days=14)


class DisasterNotices(QObject):
    """The banners that keep one disaster from passing for another."""

    def __init__(
        self,
        host: Host,
        begin: Callable[[Disaster | None], object],
        resume: Callable[[Resumption], object],
    ) -> None:
        super().__init__(host.widget)
        self._session, self._may_be_over = host.session, host.profile == DISASTER
        self._begin, self._resume = begin, resume
        self._offered: Disaster | Resumption | None = None
        self._journal: LayerView | None = None
        self.join = Banner("caution", button(_("Join it…"), self._follow))
        self.over = Banner("caution", button(_("Begin a new disaster…"), lambda: begin(None)))
        _add_button(self.join, _("It is not ours"), self._decline)
        _add_button(self.over, _("It is still going on"), self.over.hide)
        host.notices.add(self.join)
        host.notices.add(self.over)
        self._job = Job(self)
        self._job.done.connect(self._offer)
        if is_archived(store := host.session.store):
            _announce_archive(host)
        elif not store.is_drill:
            host.session.picture_changed.connect(self._on_picture)
        if host.profile == DISASTER and current_disaster(store) is None:
            _offer_closures(host)

    def _on_picture(self) -> None:
        picture = self._session.picture
        if not (picture and picture.moment.is_live):
            return
        if self._may_be_over:  # only on opening, or the new disaster's first report would hide it
            self._may_be_over = False
            if (last := _last_report(picture)) and picture.moment.time - last > _QUIET_AFTER:
                text = _("The last report here was on {date}. Is this an earlier disaster?")
                self.over.say(text.format(date=times.clock_text(last)[:10]))
        if (journal := picture.views["journal"]) is not self._journal and journal.subjects:
            self._journal = journal
            self._job.submit(partial(_next_offer, self._session.store))

    def _offer(self, offered: Disaster | Resumption | None) -> None:
        self._offered = offered
        self.join.say("")
        if offered:
            self.over.hide()
        if isinstance(offered, Resumption):
            text = _("A linked console has left this disaster, and gone back to “{name}”.")
            name = offered.resumed.name if offered.resumed else _("Unnamed disaster")
            self.join.say(text.format(name=name))
        elif offered:
            text = _("A linked console has begun a disaster: {name}, from {time}.")
            self.join.say(text.format(name=offered.name, time=times.clock_text(offered.began)))

    def _follow(self) -> None:
        from console.operations.profiles.disasters import archive_of, past_disasters

        if not isinstance(offered := self._offered, Resumption):
            self._begin(offered)
            return

        def go_on(archive: object) -> None:
            if archive or not offered.resumed:
                self._resume(offered)
            else:  # it was never here, so it begins here and the links fill it
                self._begin(offered.resumed)

        job = Job(self)
        job.done.connect(go_on)
        job.submit(lambda: archive_of(offered.resumed, past_disasters()))

    def _decline(self) -> None:
        self._job.submit(partial(_next_offer, self._session.store, declined=self._offered))


def _announce_archive(host: Host) -> None:
    """Say that this is an archive, and warn of any report that staff then enter in it."""
    store = host.session.store
    own, opened_at = current_disaster(store), store.log.last()
    back = partial(button, _("Back to the present"), lambda: host.profile_requested.emit(DISASTER))
    host.notices.add(banner := Banner("replay", back()))
    host.notices.add(warning := Banner("danger", back()))
    text = _("Archive of {name}. What you enter here does not reach the present disaster.")
    banner.say(text.format(name=own.name if own else _("Unnamed disaster")))
    strayed = _("That went into a past disaster. If it is about the present, enter it again there.")
    job = Job(warning)
    job.done.connect(lambda last: warning.say(strayed if last > opened_at else ""))
    host.session.picture_changed.connect(lambda: job.submit(store.log.last))


def _offer_closures(host: Host) -> None:
    """Say that closures of normal times are missing, since no beginning has asked about them."""
    store, operator = host.session.store, host.session.settings.operator

    def count_missing(*, bring: bool = False) -> int:
        from console.operations.profiles import lasting_closures

        closures = lasting_closures.closures_only_in_normal_times(store)
        if bring:
            lasting_closures.carry_closures(closures, store, operator or _("Normal times"))
        return 0 if bring else len(closures)

    accept = button(_("Bring them here"), lambda: job.submit(partial(count_missing, bring=True)))
    host.notices.add(banner := Banner("caution", accept))
    _add_button(banner, _("Close"), banner.hide)
    text = _("{count:,} road restriction(s) of normal times are not here, so routes ignore them.")
    job = Job(banner)
    job.done.connect(lambda count: banner.say(text.format(count=count) if count else ""))
    job.failed.connect(banner.say)
    job.submit(count_missing)


def _next_offer(
    store: Store, declined: Disaster | Resumption | None = None
) -> Disaster | Resumption | None:
    from console.operations.profiles.following import disaster_to_join, resumption_to_follow

    if declined:
        pass_over(store, declined.key)
    return disaster_to_join(store) or resumption_to_follow(store)


def _last_report(picture: Picture) -> datetime | None:
    """Return when staff last heard of any state. Bulletins go on arriving after a disaster."""
    return max(
        (
            subject.observed
            for kind, view in picture.views.items()
            if kind not in ("bulletin", "road", "landmark")
            for subject in view.subjects
            if subject.observed
        ),
        default=None,
    )


def _add_button(banner: Banner, text: str, on_click: Callable[[], object]) -> None:
    if layout := banner.layout():
        layout.addWidget(button(text, on_click))
