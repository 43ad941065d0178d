"""`honbu alerts`."""

from console.cli.atlas_option import AtlasOption
from console.cli.common import (
    AtOption,
    SlowdownOption,
    StoreOption,
    open_store,
    parse_time,
    print_json,
)
from console.settings import Settings


def run(
    at: AtOption = None,
    slowdown: SlowdownOption = None,
    store: StoreOption = None,
    atlas: AtlasOption = None,
) -> None:
    """List all that needs a decision, the most urgent first."""
    from console.layers.picture import PictureLoader
    from console.operations.alerts.listing import open_alerts

    with open_store(store) as opened:
        picture = PictureLoader(opened).load(parse_time(at))
        alerts = open_alerts(picture, slowdown or Settings.load().slowdown)
    print_json(
        [
            {
                "code": alert.type.code,
                "kind": alert.kind,
                "id": alert.id,
                "message": alert.message,
                "urgency": alert.type.urgency.name.lower(),
            }
            for alert in alerts
        ]
    )
