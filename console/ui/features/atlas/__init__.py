"""The atlas: building it from dropped files, and getting it from a stick or the room's server."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer

from console.atlas import library
from console.atlas.file import AtlasError, is_atlas
from console.i18n import _
from console.ui.features import Host
from console.ui.kit.jobs import Job
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import Banner, button

_HEAD_START_MILLISECONDS = 2000  # for the map to be drawn before the whole file is read


def install(host: Host) -> None:
    """Add the atlas dialog, and follow the console's atlas, which other programs may replace."""
    session, shown = host.session, library.current_path()
    banner = Banner("danger", button(_("Atlas…"), lambda: open_atlas(host, [])))

    def on_changed() -> None:
        nonlocal shown
        shown = library.current_path()
        job.cancel()
        check()
        session.roads_changed.emit()

    def notice_replacement() -> None:
        if shown != library.current_path():
            session.atlas_changed.emit()

    def check() -> None:
        try:
            library.current_atlas()
            banner.say("")
        except AtlasError as error:
            banner.say(_("Routes cannot be worked out: {cause}").format(cause=error))
        else:
            pause.start()

    def tell_of_damage(cause: str) -> None:
        banner.say(_("The map and routes cannot be relied on: {cause}").format(cause=cause))

    job, pause = Job(banner), QTimer(banner, singleShot=True, interval=_HEAD_START_MILLISECONDS)
    pause.timeout.connect(lambda: job.submit(library.verify_current))
    job.failed.connect(tell_of_damage)
    session.closing.connect(pause.stop)
    host.notices.add(banner)
    add_action(host.menus.file, _("Atlas of streets and roads…"), lambda: open_atlas(host, []))
    session.atlas_requested.connect(lambda paths: open_atlas(host, paths))
    session.atlas_changed.connect(on_changed)
    session.ticked.connect(notice_replacement)
    check()


def is_for_atlas(path: Path) -> bool:
    """Return whether a dropped file is an extract, an atlas, a hazard map or a census table."""
    from console.atlas.ground.hazards import is_official_hazard_map
    from console.atlas.ground.population import is_population_file
    from console.osm.extract import is_extract

    return any(
        fits(path) for fits in (is_atlas, is_extract, is_official_hazard_map, is_population_file)
    )


def open_atlas(
    host: Host, paths: list[Path], import_instead: Callable[[list[Path]], object] | None = None
) -> None:
    """Show the atlas dialog with these files. The console stays usable while it builds."""
    from console.ui.features.atlas.dialog import AtlasDialog

    shown = (dialog for dialog in host.widget.findChildren(AtlasDialog) if dialog.isVisible())
    dialog = next(shown, None) or AtlasDialog(host.widget, host.session)
    dialog.show()
    dialog.raise_()
    dialog.offer(paths, import_instead)
