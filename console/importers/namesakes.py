"""Finds the stored place that a row means by its name, and what the row leaves out about it."""

from console.geo.home_area import home_area
from console.lists.sites import Site, SiteIndex
from console.misp.feature import Values
from console.misp.feature_type import FeatureType
from console.store import Store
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


def lasting_values(store: Store, feature_type: FeatureType, subject: str, row: Values) -> Values:
    """Return what the store knows of a place and a row leaves out, so that its marker stays."""
    history = store.history(feature_type.name, subject)
    placed = [report for report in history if report.stands and report.geometry is not None]
    known = max(placed, key=lambda report: report.received).values if placed else {}
    position = [prop.path for prop in (feature_type.geometries[0], feature_type.precision) if prop]
    marked = [path for path, prop in feature_type.properties.items() if "lasting" in prop.traits]
    lasting = ("place/", *marked, *position)
    return {p: value for p, value in known.items() if p.startswith(lasting) and p not in row}
