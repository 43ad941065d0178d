"""What a row of road regulations or road damage says about getting through."""

import re
from datetime import datetime, time, timedelta

from console import times
from console.i18n import _
from console.importers.mapping import cell_times
from console.importers.outcome import RowError
from console.importers.source import SECTION, RowDraft
from console.misp.feature import Values
from console.text import fold

_CLASS = "regulationClassification"
_LIFTED, _CLOSED, _UNCLEAR = "規制なし", "全面通行止め", "不明"
_RANGE = re.compile("[~～〜]|から")
_STILL_BLOCKED = re.compile("未|予定|見込|まで|通行止|不可|復旧中|ではな")
_REPAIRED = re.compile(r"(上下(線|\d車線)|全線|全面)?復旧(済み?|完了)(\(.*\))?")
_NOT_DRIVEN = re.compile("なし|無|不[可能明]|否|未|通行止|[×✕]|^(0|no|false)$")
_BLOCKED = re.compile("通行(不[可能]|でき(ない|ず|ません)|止(?!め?.?解除))|通れ(ない|ず|ません)")
_NOT_BY_CAR = re.compile(
    "(徒歩|歩行者|自転車|バイク|二輪車?|原付)($|のみ|だけ|限定|で|なら|は?通行可)"
)
_BY_CAR = re.compile("(乗用|普通|大型|小型|緊急)車|四輪|トラック|バス")
_IN_PART = re.compile("(片側|一部|応急|緊急|仮|上り|下り).*復旧済")


def finish_road_damage(draft: RowDraft) -> list[Values]:
    """Mark the damage as repaired, where the wording leaves no doubt."""
    phrases = [
        fold(draft.values.get(path, "")) for path in ("name", "note", "damageClassification")
    ]
    phrases.append(fold(draft.unread.get("passable", "")))  # one column may say either
    if not any(map(_STILL_BLOCKED.search, phrases)):
        if any(map(_IN_PART.search, phrases)):
            draft.values.setdefault("repair", "partly-repaired")
        elif any(map(_REPAIRED.fullmatch, phrases)):
            draft.values.setdefault("repair", "repaired")
    return [draft.values]


def finish_passable(draft: RowDraft) -> list[Values]:
    """Reject a stretch that nobody drove: surveys list those beside the others.

    Drives that were gathered over a period may all date from its start.
    """
    values = draft.values
    said = fold(values.get("_driven", ""))
    if _NOT_DRIVEN.search(said) or fold(values.get("_vehicles", "")) in ("0", "0.0", "0台"):
        raise RowError(_("no vehicle was seen to pass there"))
    for text in (said, values.get("note", ""), *draft.others.values()):
        if not text.isascii() and _rules_out_cars(fold(text)):
            raise RowError(_("it is not passable by car: “{text}”").format(text=text))
    if period := values.get("_period"):
        start = _RANGE.split(period)[0].strip()
        values.setdefault("observedAt", cell_times.instant_or_none(start))
    return [values]


def _rules_out_cars(text: str) -> bool:
    return bool(_BLOCKED.search(text) or _NOT_BY_CAR.search(text)) and not _BY_CAR.search(text)


def finish_regulation(draft: RowDraft) -> list[Values]:
    """Return the regulation as it began, and as it was changed if the row says so.

    Wording that is not understood stays 不明, which is drawn as a possible closure.
    """
    values = draft.values
    _read_period(values)
    if _is_to_come(values.get("end", {}), _written_by(draft)):
        values["plannedEnd"] = values.pop("end")
    values.setdefault(_CLASS, _class_of(draft) or _UNCLEAR)
    changed = cell_times.instant_or_none(values.pop("_changed", ""))
    text, status = values.get("_change"), values.get("_status", "")
    if text:
        now = draft.told("_change", text) or _UNCLEAR
    elif status and (told := draft.told("_status", status)) != "":
        text, now = status, told or (_UNCLEAR if values[_CLASS] != _CLOSED else _CLOSED)
    else:
        return [values]
    if changed and changed > values.get("observedAt", _written_by(draft)):
        return [values]  # it is only planned
    latest = values | {"regulationText": text, _CLASS: now, "_changed": changed}
    if changed and now == _LIFTED:
        latest.setdefault("end", {"determinate": changed})
    began = regulation_time(values)
    has_history = began and changed and began < changed
    return [values | {"observedAt": began}, latest] if has_history else [latest]


def regulation_time(values: Values) -> datetime | None:
    """Return when a regulation was certainly true: at its last change, or else at its start."""
    when: datetime | None = values.get("_changed") or values.get("start", {}).get("determinate")
    return when if when and when <= times.now() else None


def _written_by(draft: RowDraft) -> datetime:
    """Return the latest time that a row can know of. A file with only a date has the whole day."""
    now = times.now()
    as_of = draft.as_of or now
    is_a_date = as_of.astimezone(times.JST).time() == time.min
    return min(now, as_of + timedelta(days=is_a_date))


def _is_to_come(end: Values, written: datetime) -> bool:
    """Return whether an end was still ahead, and so only a plan, whatever its heading says."""
    now = times.to_iso(written)
    when = times.to_iso(end["determinate"]) if "determinate" in end else end.get("partial", "")
    return when > now[: len(when)]


def _class_of(draft: RowDraft) -> str | None:
    values = draft.values
    if "regulationText" in values:
        found: str | None = draft.told("regulationText", values["regulationText"])
    else:  # a map drawn by hand says it in a line's name or folder
        texts = (values.get("roadName", ""), draft.others.get(SECTION, ""))
        is_unsaid = "regulationText" not in draft.columns
        found = draft.told("regulationText", *texts, titles=True) if is_unsaid else None
    return found


def _read_period(values: Values) -> None:
    """Read 1月9日18時～当面の間 as a start and a planned end."""
    if _RANGE.search(period := values.get("_period", "")) or cell_times.instant_or_none(period):
        start, end, *_rest = (*map(str.strip, _RANGE.split(period)), "")
        for path, text in (("start", start), ("plannedEnd", end.removesuffix("まで"))):
            if text:
                values.setdefault(path, cell_times.vague_time(text))
    elif period:
        values.setdefault("hours", period)
