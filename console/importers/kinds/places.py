"""What a row says about a shelter, a gauge, another place, or a whole municipality."""

import re
from datetime import datetime, timedelta

from console import times
from console.geo.boundaries import japan
from console.i18n import _
from console.importers.mapping import cell_times
from console.importers.source import SECTION, RowDraft
from console.misp import unclear
from console.misp.feature import Values
from console.text import fold

_FOUNDED_BEFORE = timedelta(days=365)  # a bare 開設日 as old as this is the building's own
_ENDED = re.compile(r"(^|[(【|])(終了|閉鎖|休止|中止)(済み?|中|しました|した.*)?($|[)】|])", re.M)
_CROWDED = re.compile("[(【](満員|混雑)[)】]")
_NOTED_CLOSED = re.compile(r"[\d/:.月日時分にで]*(閉鎖|閉所)(済み?|しました)?。?")
_OPENING = re.compile("未開設|開設中|閉鎖(予定)?")
_NO_LEVEL = -99  # metres
_HEAD_COUNTS = ("evacuees", "households", "needingCare", "crowding")


def finish_shelter(draft: RowDraft) -> list[Values]:
    """Return a shelter's reports, with its opening taken from whichever column tells it."""
    values = draft.values
    if values.get("opening") in ("空きあり", "混雑", "満員"):
        values |= {"crowding": values["opening"], "opening": "開設中"}
    if values.get("opening") == "不明":
        draft.unread["opening"] = values.pop("opening")
    if word := draft.unread.get("opening") or draft.unread.get("crowding"):
        draft.others[unclear.HEADING] = word  # it may mean that nobody should be sent there
    if section := _OPENING.search(draft.others.get(SECTION, "")):
        values.setdefault("opening", section[0])
    if _ENDED.search(fold(values.get("name", ""))):
        values.setdefault("opening", "閉鎖")
    if crowding := _CROWDED.search(fold(values.get("name", ""))):
        values.setdefault("crowding", crowding[1])
    if "opening" not in values and _NOTED_CLOSED.fullmatch(fold(values.get("note", ""))):
        draft.others[unclear.HEADING] = values["note"]  # its date may be past or still ahead
    if values.get("opening") == "開設中" and not values.get("evacuees"):
        opens = values.get("opens", {}).get("determinate")
        opens = opens or cell_times.instant_or_none(values.get("_opened", ""))
        if opens and opens > times.now():
            values |= {"opening": "開設準備中", "opens": {"determinate": opens}}
    if changed := cell_times.instant_or_none(values.get("_changed", "")):
        # A head count is newer than the opening, by an unknown time.
        values["_since"] = None if values.get("evacuees") else changed
    is_told = "opening" in values or "opening" in draft.unread
    return [values] if is_told or not {"_opened", "_closed"} & draft.columns else _by_times(draft)


def shelter_time(values: Values) -> datetime | None:
    """Return when a shelter was opened or closed, if that gave its state."""
    return values.get("_since")


def _by_times(draft: RowDraft) -> list[Values]:
    values = draft.values
    now = values.get("observedAt") or times.now()
    opened, closed = (
        cell_times.instant_or_none(values[path]) if path in values else None
        for path in ("_opened", "_closed")
    )
    if opened and not (opened.hour or opened.minute) and now - opened > _FOUNDED_BEFORE:
        return [values]
    if closed and closed <= now and not (opened and closed < opened):  # unless it opened again
        ended = values | {"opening": "閉鎖", "_since": closed}
        if not opened or opened == closed:
            return [ended]
        bare = {path: value for path, value in values.items() if path not in _HEAD_COUNTS}
        return [bare | {"opening": "開設中", "observedAt": opened}, ended]
    if "_closed" in values and not closed:
        draft.others[unclear.HEADING] = values["_closed"]
    elif opened and opened > now:
        values |= {"opening": "開設準備中", "opens": {"determinate": opened}}
    elif opened or cell_times.order_of(values.get("_opened", "")):
        # A head count is newer than the opening, by an unknown time.
        values |= {"opening": "開設中", "_since": None if "evacuees" in values else opened}
    elif "_opened" in draft.columns and "_opened" not in values and not values.get("evacuees"):
        values["opening"] = "未開設"
    return [values]


def finish_aid_station(draft: RowDraft) -> list[Values]:
    """Mark a station whose row does not say that it is in use: the date of a plan opens nothing."""
    if "open" not in draft.values and (draft.as_of or "observedAt" in draft.values):
        draft.others[unclear.HEADING] = draft.unread.get("open", "-")
    return [draft.values]


def finish_support_point(draft: RowDraft) -> list[Values]:
    """Take what a place offers from its folder, its list's title or its name, if no column says."""
    values = draft.values
    named = fold(values.get("name", ""))
    label = named.partition("|")[0] if "|" in named else ""  # as in 給水｜架空公園
    told = draft.told("service", draft.others.get(SECTION, ""), label, titles=True)
    if service := told or draft.told("service", named):
        values.setdefault("service", service)
    if _ENDED.search(f"{fold(draft.others.get(SECTION, ''))}\n{named}"):
        values.setdefault("open", False)
    return [values]


def finish_affected_area(draft: RowDraft) -> list[Values]:
    """Take the hazard from the area's name, folder or title, if no column says."""
    texts = (draft.values.get("name", ""), draft.others.get(SECTION, ""))
    if hazard := draft.told("hazard", *texts, titles=True):
        draft.values.setdefault("hazard", hazard)
    return [draft.values]


def finish_gauge(draft: RowDraft) -> list[Values]:
    """Drop warning levels of 0 or -99.9, which lists write for those that are not set.

    A gauge that measures down from the top of its bank has levels below 0, and keeps its 0.
    """
    levels = {path: value for path, value in draft.values.items() if path.endswith("Level")}
    is_from_the_top = any(_NO_LEVEL < level < 0 for level in levels.values())
    for path, level in levels.items():
        if level <= _NO_LEVEL or not (level or is_from_the_top):
            del draft.values[path]
    return [draft.values]


def finish_evacuation_order(draft: RowDraft) -> list[Values]:
    """Return an order, and its lifting if the row has one."""
    values = draft.values
    if not {"_lifted", "_action"} & draft.columns:
        return [values]
    dates_its_action = "_action" in draft.columns and "issuedAt" not in draft.columns
    if dates_its_action and (when := cell_times.instant_or_none(values.pop("_lifted", ""))):
        values["issuedAt"] = when
    # The lifting changes the level and the time, so it needs an id to find its order by.
    said = ["municipality", "areaName", "cause", "orderType"]
    said += [] if "_action" in draft.columns else ["issuedAt"]
    values.setdefault("orderId", "/".join(str(values.get(path, "")) for path in said))
    text = values.get("_lifted") or values.get("_action", "")
    if re.fullmatch("解除(済み?)?", fold(text)):
        return [values | {"orderType": "解除"}]
    lifted = cell_times.instant_or_none(text)
    if lifted and values.get("issuedAt", lifted) <= lifted <= times.now():
        return [values, values | {"orderType": "解除", "issuedAt": lifted}]
    if re.search(r"\d|解除", text):
        draft.doubt = _("It is shown as in force, though its lifting says “{text}”").format(
            text=text
        )
    return [values]


def finish_totals(draft: RowDraft) -> list[Values]:
    """Name a municipality's totals with its prefecture, where its name alone fits several."""
    name = draft.values.get("municipality", "")
    if name and not name.isdecimal() and not japan().by_name(name):
        whole = draft.clues.get("prefecture", "") + name
        if japan().by_name(whole):
            draft.values["municipality"] = whole
        elif len(codes := [r.code for r in japan().municipalities if r.name == name]) == 1:
            draft.values["municipality"] = codes[0]
        elif all(name != region.name for region in japan().prefectures):
            draft.doubt = _("“{text}” names no single municipality").format(text=name)
    return [draft.values]
