"""One list of all that needs a decision, and one line above the map that counts it."""

from functools import partial

from console.i18n import _
from console.ui.features import Host
from console.ui.features.alerts.panel import AlertsPanel
from console.ui.features.alerts.watcher import AlertWatcher
from console.ui.kit.alert_banner import AlertBanner
from console.ui.kit.menus import add_action
from console.ui.kit.widgets import button


def install(host: Host) -> None:
    """Add the list of alerts and its banner to the window, and keep both up to date."""
    AlertWatcher(host.widget, host.session)
    host.add_bottom_panel(panel := AlertsPanel(host.session), _("Alerts"))
    host.session.alerts_changed.connect(lambda: host.set_count(panel, len(host.session.alerts)))
    show = partial(host.go_to, panel)
    host.notices.add(AlertBanner(host.session, button(_("Show the alerts"), show)))
    add_action(host.menus.command, _("Show the alerts"), show, "F8")
