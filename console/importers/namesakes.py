"""Finds the stored place that a row means by its name, and what the row leaves out about it."""

from collections.abc import Sequence

from console.geo.home_area import home_area
from console.lists.sites import Site, SiteIndex
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Report, Store
from console.text import fold


def gives_only_a_name(feature_type: FeatureType, row: Site) -> bool:
    """Return whether a row of places has a name, and at most a municipality beside it."""
    is_a_place = "place/geometry" in feature_type.properties
    return is_a_place and bool(row.name) and not (row.number or row.address or row.is_exact)


def namesakes(stored: SiteIndex, row: Site) -> set[str]:
    """Return the ids of the placed subjects that have a row's name, and its municipality if any.

    Of several, those in the home area come before all others.
    """
    town = row.qualifiers[0]
    found = [
        (subject, site)
        for subject, site in stored.named(row.name)
        if site.geometry is not None
        and (site.address or site.is_exact)
        and town in site.qualifiers[0] + fold(site.address)
        and qualifiers_agree(row, site)
    ]
    if any(stated := row.qualifiers[1:]):
        found = [pair for pair in found if pair[1].qualifiers[1:] == stated] or found
    if len(found) > 1 and (home := home_area()):
        found = [pair for pair in found if home.outline.intersects(pair[1].geometry)] or found
    return {subject for subject, _site in found}


def qualifiers_agree(row: Site, known: Site) -> bool:
    """Return whether two sites have the same service or the like, wherever both give one."""
    pairs = zip(row.qualifiers[1:], known.qualifiers[1:], strict=True)
    return all(a == b for a, b in pairs if a and b)


def is_same_mover(row: Site, known: Site) -> bool:
    """Return whether a row has a team's or vehicle's name and qualifiers, in any municipality."""
    return bool(row.name) and row.name == known.name and qualifiers_agree(row, known)


def inherited_values(
    store: Store, feature_type: FeatureType, subject: str, rows: Sequence[Values]
) -> list[Values]:
    """Return for each of a file's rows about one place what is known of it, and the row leaves out.

    That is its position, its name and what is `lasting`. A dated row may change the last two for
    the rows after it.
    """
    properties = feature_type.properties.items()
    marked = [path for path, prop in properties if "lasting" in prop.traits or prop.role == "name"]
    position = [prop.path for prop in (feature_type.geometries[0], feature_type.precision) if prop]
    lasting = ("place/", *marked, *position)
    last = _last_description(store.history(feature_type.name, subject))
    known = {p: v for p, v in last.values.items() if p.startswith(lasting)} if last else {}
    since = last.observed if last else None
    clock = feature_type.observed.path if feature_type.observed else ""
    inherited = [{p: v for p, v in known.items() if p not in row} for row in rows]
    dated = sorted((time, index) for index, row in enumerate(rows) if (time := row.get(clock)))
    for time, index in dated:
        row = rows[index]
        inherited[index] = {p: v for p, v in known.items() if p not in row}
        if since is None or time >= since:
            known |= {path: row[path] for path in marked if row.get(path) is not None}
    return inherited


def _last_description(history: Sequence[Report]) -> Report | None:
    """Return the newest dated report, or an undated one that arrived after it.

    The history is oldest first. Reports with no position count only if none has one.
    """
    standing = [report for report in history if report.stands]
    placed = [report for report in standing if report.geometry is not None] or standing
    dated = [report for report in placed if report.observed]
    undated = [report for report in placed if not report.observed]
    return max(dated[-1:] + undated, key=lambda report: report.received, default=None)
