"""Finds the cell that speaks against the state which the rest of its row gives.

Free text is never trusted to change a state, and never passed in silence when it may.
"""

import functools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from lxml import etree

from console import safe_xml
from console.i18n import _
from console.importers import readback
from console.importers.mapping import cells
from console.importers.mapping.vocabulary import vocabulary
from console.importers.outcome import RowOutcome
from console.misp import unclear
from console.misp.compose import insert_in_order
from console.misp.feature import Feature, read_feature
from console.store import Store
from console.text import fold, printable

# By kind, the states that staff would wrongly rely on if things were worse, and if they were better.
_AT_STAKE = {
    "shelter": ("has-room open crowded", "not-open"),
    "road-regulation": ("lifted one-lane", "closed pedestrians-only emergency-only one-lane"),
    "road-damage": ("repaired passable", "damaged"),
    "support-point": ("open", "closed"),
    "aid-station": ("open", "closed"),
    "heliport": ("listed", "unusable"),
    "hospital-status": ("operating", ""),
    "care-home": ("operating", ""),
    "river-level": ("low standby caution evacuation unrated", ""),
    "outage": ("restored", "power-out water-out gas-out telecoms-out out"),
    "isolated-area": ("emptied reached", "isolated"),
    "evacuation-order": (
        "lifted voluntary elderly evacuate",
        "voluntary elderly evacuate emergency-safety",
    ),
}
_FREE_TEXT = ("note", "hours", "urgent/other", "detail/other")
# These say what used to hold, or what holds somewhere else.
_ABOUT_ANOTHER = re.compile("前[回日]|当初|開始|変更前|迂回|う回|理由|原因|種別")
_NOTE_IN_A_NAME = re.compile(r"[(\[【〔<※]([^)\]】〕>※]+)")
_ENDED_ON = re.compile("(解除|解消|復旧|再開|開通|閉鎖|閉所|撤収)(完了)?(年月日|日時?|時刻)$")


def checked(store: Store, row: RowOutcome) -> RowOutcome:
    """Return a row as it is, or marked and with a warning if a cell speaks against its state."""
    if not row.features or (last := row.features[-1]).type.kind not in _AT_STAKE:
        return row
    for words in (words for words in _texts(last.values) if any(_senses(words))):
        state = readback.state_of(store, last)
        at_stake = (state.key in keys.split() for keys in _AT_STAKE[last.type.kind])
        if any(map(all, zip(_senses(words), at_stake, strict=True))):
            message = _("It is shown as “{state}”, but it also says “{text}”. Check it.")
            notice = message.format(state=_(state.label), text=" ".join(words.split())[:60])
            features = (*row.features[:-1], _marked(last, words))
            return replace(row, features=features, notices=(*row.notices, notice))
    return row


def _marked(feature: Feature, words: str) -> Feature:
    root, element = feature.type.root, safe_xml.parse(feature.xml)
    if (prop := root.children.get("sourceColumn")) is None:
        return feature
    namespace = etree.QName(element).namespace
    column = etree.Element(etree.QName(namespace, "sourceColumn"))
    for name, text in (("heading", unclear.REMARK_HEADING), ("value", words)):
        etree.SubElement(column, etree.QName(namespace, name)).text = printable(text)
    insert_in_order(root, element, prop, [column])
    return read_feature(feature.type, element)


def _texts(values: Mapping[str, Any]) -> Iterator[str]:
    """Yield the remarks, also in the name, and each unread cell.

    A mark or a date stands for its heading.
    """
    yield from _NOTE_IN_A_NAME.findall(fold(values.get("name", "")))
    yield from (values[path] for path in _FREE_TEXT if path in values)
    if values.get("urgent/collapse"):
        yield "倒壊のおそれ"
    columns = (values.get(f"sourceColumn/{part}", ()) for part in ("heading", "value"))
    for heading, text in zip(*columns, strict=False):
        if heading != unclear.HEADING and (words := _cell_words(heading, text)):
            yield words


@functools.lru_cache(maxsize=2**12)
def _cell_words(heading: str, text: str) -> str:
    if _ABOUT_ANOTHER.search(heading):
        return ""
    if (ended := _ENDED_ON.search(heading)) and any(map(str.isdigit, text)):
        return f"{ended[1]}({text})"
    if heading.endswith("可否"):
        return f"{heading}={text}"
    return heading if cells.is_ticked(text) or text == "済" else text


@functools.lru_cache(maxsize=2**12)
def _senses(words: str) -> tuple[bool, bool]:
    """Return whether words say that things are worse, and whether they say that they are better."""
    patterns = vocabulary().remarks
    plain = re.sub(patterns["neither"], "", fold(words))
    return bool(re.search(patterns["worse"], plain)), bool(re.search(patterns["better"], plain))
