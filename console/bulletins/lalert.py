"""Converts L-Alert (公共情報コモンズ), which carries what municipalities announce."""

from collections.abc import Iterator

import shapely

from console.bulletins import cap, values
from console.bulletins.levels import EVACUATION, Level
from console.bulletins.model import (
    Bulletin,
    BulletinAction,
    BulletinArea,
    CodeTable,
    Kind,
    Notice,
    Tier,
    token,
)
from console.safe_xml import Element, all_at, first_at, text_at

CONTENT = "{http://xml.publiccommons.ne.jp/xml/edxl/}contentObject"

_EVACUATION_LEVELS = {
    "緊急安全確保": Level.EMERGENCY,
    "災害発生": Level.EMERGENCY,
    "避難指示": Level.DANGER,
    "避難勧告": Level.DANGER,
    "警戒区域": Level.DANGER,
    "高齢者等避難": Level.WARNING,
    "避難準備": Level.WARNING,
}


def read_content(content: Element) -> Bulletin:
    """Convert an L-Alert content object to a bulletin."""
    envelope = content.getparent()
    head = first_at(content, ".//Head")
    if envelope is None or head is None:
        raise values.missing("Head")
    title = values.required(head, "Title")
    created = values.instant_or_none(head, "CreateDateTime") or values.instant(
        envelope, "dateTimeSent"
    )
    is_cancel = text_at(envelope, "distributionType").casefold() == "cancel"
    kind, overall = _subject_of(text_at(content, "category"), title)
    areas = tuple(_districts(content)) or tuple(_targets(envelope, head, overall))
    document = text_at(content, "documentID") or values.required(head, "documentID")
    return Bulletin(
        kind=kind,
        hazard=overall.hazard,
        level=overall.level,
        events=(token(f"l-alert/{document}"),),
        serial=values.serial(text_at(content, "documentRevision")),
        status=values.choice(envelope, "distributionStatus", cap.STATUSES),
        action=BulletinAction.CANCEL if is_cancel else BulletinAction.ISSUE,
        title=title,
        description=text_at(head, "Headline/Text"),
        sender=text_at(content, ".//OrganizationName") or text_at(envelope, "senderID"),
        issued_at=created,
        created_at=created,
        expires_at=values.instant_or_none(head, "ValidDateTime"),
        text=text_at(content, ".//ComplementaryInfo"),
        areas=() if is_cancel else areas,
        original=values.as_text(envelope),
    )


def _subject_of(category: str, title: str) -> tuple[Kind, Notice]:
    """Return the kind, and the notice that applies where the message gives no details."""
    if category == "EvacuationOrder":
        is_lifted = "解除" in title and "発令" not in title and "一部" not in title
        return Kind.OTHER, Notice(EVACUATION, Level.NONE if is_lifted else Level.UNKNOWN, title)
    if category.startswith("CivilProtection"):
        return Kind.CIVIL_PROTECTION, Notice(Kind.CIVIL_PROTECTION, Level.UNKNOWN, title)
    return Kind.OTHER, Notice(token(category) or Kind.OTHER, Level.INFORMATION, title)


def _districts(content: Element) -> Iterator[BulletinArea]:
    """Yield the municipalities under an evacuation order, each with its districts."""
    issuer = text_at(content, ".//OrganizationCode")
    by_town: dict[str, list[BulletinArea]] = {}
    for detail in all_at(content, ".//EvacuationOrder/Detail"):
        sort = text_at(detail, "Sort")
        level = next((v for k, v in _EVACUATION_LEVELS.items() if k in sort), Level.UNKNOWN)
        is_lifted = text_at(detail, "IssueOrLift") == "解除"
        notices = (Notice(EVACUATION, Level.NONE if is_lifted else level, sort),)
        for place in all_at(detail, "Areas/Area/Location") or [detail]:
            polygon = values.polygon(text_at(place, "polygon"))
            outline = polygon or values.circle(text_at(place, "circle"))
            district = BulletinArea(
                Tier.STATION,
                "district",
                text_at(place, "ooAzaTyouTyouMokuCode"),
                text_at(place, "areaName"),
                notices,
                outline=None if isinstance(outline, shapely.Point) else outline,
            )
            by_town.setdefault(text_at(place, "jisX0402") or issuer, []).append(district)
    for code, districts in by_town.items():
        yield BulletinArea(Tier.MUNICIPALITY, CodeTable.JIS, code, "", parts=tuple(districts))


def _targets(envelope: Element, head: Element, notice: Notice) -> Iterator[BulletinArea]:
    names: dict[str, str] = {}
    for place in (*all_at(envelope, "targetArea"), *all_at(head, "Headline/Areas/Area")):
        code = text_at(place, "jisX0402")
        names[code] = names.get(code) or text_at(place, "areaName")
    for code, name in names.items():
        if code or name:
            yield BulletinArea(
                Tier.MUNICIPALITY, CodeTable.JIS, code, name, (notice,), is_partial=True
            )
