"""The rules that staff act on: which modules hold each, and which tests should guard it."""

from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
# For pytest's -k. These are slow, and tell little about one line.
TEST_FILTER = "not (postgis or three_stores or stalled or trickles or tricks or announced)"


class Target(NamedTuple):
    """Globs, separated by spaces: modules under `console`, and test files under `tests`."""

    modules: str
    tests: str


TARGETS = {
    "beds": Target(
        "operations/medical/receiver*.py operations/medical/demand.py operations/medical/verdict.py",
        "rules/test_beds.py rules/test_transfers.py operations/medical/test_*.py"
        " rules/test_receiver_*.py rules/test_bookings.py",
    ),
    "transfer": Target(
        "operations/medical/ranking.py operations/medical/transports.py",
        "rules/test_transfers.py operations/medical/test_*.py operations/alerts/test_*.py"
        " rules/test_receiver_rules.py rules/test_bookings.py",
    ),
    "closures": Target(
        "operations/roads/closures.py operations/roads/routers.py"
        " layers/kinds/road_damage.py layers/kinds/road_regulation.py",
        "rules/test_closures.py operations/medical/test_transfer.py rules/test_reopening_rules.py"
        " rules/test_road_reports.py",
    ),
    "totals": Target(
        "operations/totals/*.py",
        "rules/test_form4.py rules/test_board.py rules/test_total*.py"
        " rules/test_scope.py rules/test_conditions.py"
        " operations/command/test_form4.py operations/totals/test_*.py",
    ),
    "latest": Target(
        "layers/layer.py store/type_table.py",
        "rules/test_latest_state.py layers/test_picture.py layers/test_renewal.py"
        " store/test_latest.py store/test_log.py"
        " rules/test_superseding_rules.py rules/test_dispute_rules.py"
        " rules/test_listed_subjects.py rules/test_type_tables.py lists/test_editions.py",
    ),
    "sync": Target(
        "sync/*.py store/log.py",
        "rules/test_sync.py sync/test_*.py store/test_log.py"
        " rules/test_carried_rules.py rules/test_pace_rules.py rules/test_rounds.py"
        " rules/test_log_pages.py rules/test_clock_gaps.py rules/test_link_health.py"
        " rules/test_plain_*.py",
    ),
    "plain-sync": Target(
        "sync/plain/*.py sync/marks.py sync/mirror.py",
        "rules/test_plain_sync.py sync/test_plain_server.py sync/test_links.py sync/test_convergence.py"
        " rules/test_resending_rules.py rules/test_plain_requests.py",
    ),
    "access": Target(
        "server/access.py server/authentication.py misp/audience.py layers/public.py",
        "rules/test_access.py server/test_access.py server/phone/test_page.py"
        " rules/test_reporter_rules.py rules/test_admission.py",
    ),
}


def find(folder, globs):
    """Return the files that match, relative to the repository. A glob must match something."""
    paths = set()
    for glob in globs.split():
        matches = list((ROOT / folder).glob(glob))
        if not matches:
            raise LookupError(f"nothing matches {folder}/{glob}; correct tests/mutation/targets.py")
        paths.update(path.relative_to(ROOT).as_posix() for path in matches)
    return sorted(paths)
