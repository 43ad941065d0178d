"""Beginning a disaster, past disasters, and drills on home ground."""

from functools import partial

from console.i18n import _
from console.settings import DISASTER
from console.store.disaster import Disaster, Resumption
from console.ui.features import Host
from console.ui.features.disasters.notices import DisasterNotices
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import Banner


def install(host: Host) -> None:
    """Add the entries to the File menu and the profile's, and the notices about this disaster."""

    def begin(joining: Disaster | None = None) -> None:
        from console.ui.features.disasters.beginning import BeginDialog

        BeginDialog(host, joining).open()

    def list_past(following: Resumption | None = None) -> None:
        from console.ui.features.disasters.past import PastDialog

        PastDialog(host, following).open()

    def set_up_drill() -> None:
        from console.ui.features.disasters.drill import DrillDialog

        DrillDialog(host).show()  # not modal, since its epicentre is picked on the map

    host.profile_menu.addSeparator()
    for menu in (host.menus.file, host.profile_menu):
        add_action(menu, _("Begin a new disaster…"), begin)
        add_action(menu, _("Past disasters…"), list_past)
        add_action(menu, _("New drill on home ground…"), set_up_drill)
    DisasterNotices(host, begin, list_past)
    if host.profile == DISASTER:
        host.session.started.connect(partial(_bring_registers, host))


def _bring_registers(host: Host) -> None:
    """Bring the registers of normal times in the background, so that nobody waits for them."""
    from console.operations.profiles.opening import try_to_bring_preparations

    host.notices.add(banner := Banner("caution"))
    job = Job(banner)
    for signal in (job.done, job.failed):
        signal.connect(banner.say)
    job.submit(partial(try_to_bring_preparations, host.session.store))
    waiting = _("Bringing in the registers of normal times…")
    host.session.ticked.connect(lambda: banner.say(waiting) if job.is_busy else None)
