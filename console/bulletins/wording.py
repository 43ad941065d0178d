"""Bulletins in a few words."""

from datetime import datetime

from console import times
from console.bulletins import levels
from console.bulletins.levels import OWN_LOOKS, Level, look_of
from console.bulletins.model import CodeTable, Notice
from console.bulletins.situation import AreaNotice, Situation
from console.geo.boundaries import full_name
from console.i18n import _

_NAMES_IN_A_HEADLINE = 3
_LONGEST_QUOTE = 80


def name_of(entry: AreaNotice) -> str:
    """Return the name of a notice's area, or of the nearest named one around it."""
    for area in entry.lineage:
        if name := area.name or (full_name(area.code[:5]) if area.table == CodeTable.JIS else ""):
            return name
    return entry.area.code or _("unknown")


def grade_of(notice: Notice) -> str:
    """Return the name of a notice's level: ours for this hazard, or else the source's."""
    if notice.label and (notice.hazard, notice.level) not in OWN_LOOKS:
        return notice.label
    return _(look_of(notice.hazard, notice.level).label)


def detail_of(notice: Notice) -> str:
    """Return what the colour does not say: the label, height, arrival and end."""
    is_named = notice.hazard == levels.TSUNAMI and notice.level is not Level.NONE
    parts = (
        "" if is_named else notice.label,
        notice.height and _("height {height}").format(height=notice.height),
        notice.arrival and _("arrives {time}").format(time=times.clock_text(notice.arrival)),
        notice.note,
        notice.until and _("until {time}").format(time=times.clock_text(notice.until)),
    )
    return ", ".join(str(part) for part in parts if part)


def headline_of(situation: Situation, time: datetime) -> str:
    """Return one line that says what the event is and where it is gravest."""
    place = situation.newest_with("place").place
    if situation.is_earthquake:
        strongest = situation.max_intensity
        shaking = _(look_of(levels.EARTHQUAKE, strongest).label) if strongest else ""
        parts = (place or situation.newest.title, situation.measured.magnitude_text, shaking)
        return _one_line(" ".join(parts))
    if situation.newest.hazard in (levels.UNREAD, levels.UNREAD_WARNING):
        unread = _("Not understood, so read it yourself: {title}")
        return _one_line(unread.format(title=situation.newest.title))
    level = situation.level_at(time)
    gravest = [e for e in situation.entries if e.notice.level is level and situation.holds(e, time)]
    if not gravest:
        return _one_line(situation.newest.title)
    grades = "・".join(dict.fromkeys(grade_of(entry.notice) for entry in gravest))
    if situation.newest.hazard == levels.NANKAI_TROUGH:
        return _one_line(_("Nankai Trough earthquake information ({grade})").format(grade=grades))
    if situation.newest.hazard == levels.EXTREME_WEATHER and (words := _spot_of(gravest)):
        return _one_line(f"{grades}: {words}")
    names = list(dict.fromkeys(map(name_of, gravest)))
    listed = ", ".join(names[:_NAMES_IN_A_HEADLINE])
    if (more := len(names) - _NAMES_IN_A_HEADLINE) > 0:
        listed = _("{names} and {count} more").format(names=listed, count=more)
    return _one_line(f"{grades}: {listed}")


def _spot_of(entries: list[AreaNotice]) -> str:
    """Return the issuer's own words if its areas are whole prefectures: only they name the town."""
    if not all(entry.area.code.endswith("000") for entry in entries):  # a forecast office's
        return ""
    words = _one_line(entries[0].bulletin.description)
    return words if len(words) <= _LONGEST_QUOTE else words[: _LONGEST_QUOTE - 1] + "…"


def _one_line(text: str) -> str:
    return " ".join(text.split())
