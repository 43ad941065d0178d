"""Says in words what an atlas holds, and how old that is."""

from console import times
from console.atlas.file import Atlas
from console.atlas.sharing import AtlasOffer
from console.i18n import N_, _

_PARTS = {
    "streets": N_("street map"),
    "places": N_("place names"),
    "boundaries": N_("boundaries"),
    "hazard-flood": N_("flood zones"),
    "hazard-landslide": N_("sediment zones"),
    "hazard-tsunami": N_("tsunami zones"),
    "hazard-surge": N_("storm-surge zones"),
    "population": N_("population"),
}
_OLD_DAYS = 2 * 365


def headline(atlas: Atlas | AtlasOffer) -> str:
    """Return an atlas's area and the date of its data."""
    about = atlas.about
    area = about.area or (_("A chosen box") if about.bounds else _("All of its files"))
    if about.dated:
        return _("{area}: data of {date}").format(
            area=area, date=times.clock_text(about.dated)[:10]
        )
    message = _("{area}: built on {date}, from undated files")
    return message.format(area=area, date=times.clock_text(about.built)[:10])


def details(atlas: Atlas | AtlasOffer) -> str:
    """Return what an atlas holds, where that came from, and whether it is due for renewal."""
    about = atlas.about
    kilometres = about.counts.get("roads/kilometres")
    roads = _("no roads") if kilometres is None else _("{km:,} km of roads").format(km=kilometres)
    parts = _(", ").join([roads, *_names(atlas.parts)])
    lines = [
        f"{parts} ({atlas.size / 1e6:,.1f} MB)",
        " · ".join([_(", ").join(about.sources), *about.credits]),
    ]
    if (times.now() - (about.dated or about.built)).days > _OLD_DAYS:
        lines.append(_("It is over two years old, so new roads may be missing. Build a new one."))
    return "\n".join(lines)


def replacement(offered: Atlas | AtlasOffer, present: Atlas | None) -> str:
    """Return the question whether to use another atlas, with what the present one takes with it."""
    lines = [_("Make this the console's atlas?"), headline(offered), details(offered)]
    if present:
        lines += ["", _("The present atlas is deleted: {atlas}").format(atlas=headline(present))]
        lost = present.parts - offered.parts
        if names := [_("road network")] * ("roads" in lost) + _names(lost):
            lines.append(_("The new one lacks: {parts}").format(parts=_(", ").join(names)))
    return "\n".join(lines)


def _names(parts: frozenset[str]) -> list[str]:
    return [_(name) for part, name in _PARTS.items() if part in parts]
