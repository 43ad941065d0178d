"""The first run, the home area, and the checklist for getting ready."""

from functools import partial

from console.feeds.follow import FeedState
from console.geo.home_area import frame_of, home_area, home_code
from console.i18n import _
from console.settings import NORMAL
from console.ui.features import Host
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import tell


def install(host: Host) -> None:
    """Add the checklist, open it on the first run, and keep the map on the home area as it changes."""
    session, shown = host.session, home_code()

    def on_changed() -> None:
        nonlocal shown
        shown = home_code()
        if area := home_area():
            host.map.fit(frame_of(area))

    def notice_change() -> None:
        if shown != home_code():  # by `honbu area`
            session.home_area_changed.emit()

    def show_home() -> None:
        host.map.fit(frame_of(area)) if (area := home_area()) else open_checklist(host)

    add_action(host.menus.file, _("Home area and getting ready…"), partial(open_checklist, host))
    add_action(host.menus.view, _("Show the home area"), show_home, "Alt+Home")
    session.home_area_changed.connect(on_changed)
    session.ticked.connect(notice_change)
    if host.profile == NORMAL:  # nobody is asked such things in a disaster
        session.started.connect(partial(_ask_on_first_run, host))
        session.started.connect(partial(_count_what_is_missing, host))


def open_checklist(host: Host) -> None:
    """Show the checklist. The window stays usable behind it."""
    from console.ui.features.readiness.checklist import ChecklistDialog

    if host.session.store.is_drill:
        tell(
            host.widget, _("Switch to normal times first: what you import in a drill stays in it.")
        )
        return
    shown = (dialog for dialog in host.widget.findChildren(ChecklistDialog) if dialog.isVisible())
    dialog = next(shown, None) or ChecklistDialog(host)
    dialog.show()
    dialog.raise_()


def _ask_on_first_run(host: Host) -> None:
    settings = host.session.settings
    if not (settings.was_asked_for_area or home_code()):
        settings.was_asked_for_area = True
        settings.save()
        open_checklist(host)


def _count_what_is_missing(host: Host) -> None:
    """Keep a chip in the top bar for as long as an essential step is undone."""
    session, job = host.session, Job(host.widget)
    feeds: list[FeedState] = []
    chip = host.add_chip("clipboard-check-outline", "warning", partial(open_checklist, host))

    def count() -> int:
        from console.operations.profiles.readiness import essential_steps

        picture = session.picture
        return sum(not step.is_done for step in essential_steps(picture)) if picture else 0

    def show(missing: int) -> None:
        chip.setText(_("Getting ready: {count} to do").format(count=missing))
        chip.setVisible(bool(missing))

    def watch_feeds() -> None:
        nonlocal feeds
        before, feeds = feeds, [health.state for health in session.feeds.health()]
        if before != feeds:  # a feed's first contact may change no picture
            job.submit(count)

    job.done.connect(show)
    session.ticked.connect(watch_feeds)
    session.closing.connect(job.cancel)
    for signal in (session.picture_changed, session.atlas_changed, session.home_area_changed):
        signal.connect(lambda: job.submit(count))
