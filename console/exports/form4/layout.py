"""The pages of Form 4 as boxes on a grid, made from an issue's own values and nothing else.

It is a Japanese official form, so its words are not translated.
"""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from console.geo.boundaries import full_name
from console.layers.kinds.form4 import ROWS, group_label, japanese, official_name
from console.operations.command.form4.issues import plain
from console.store import Report

Style = Literal["title", "label", "text", "number", "small", "note"]

# Three panels side by side: group, row, unit, figure, and how many municipalities gave it.
_WIDTHS = (*(18, 96, 26, 56, 44), *(18, 76, 26, 56, 44), *(18, 98, 28, 62, 32))
_ACROSS, _PANEL = len(_WIDTHS), 5
_MUNICIPALITY = r"[^\d\s、,，・][市区町村](?=$|[\s、,，・（(]|及び)"
_SUM = "human/total"
_HARMED = [row for row in ROWS if row.startswith("human/") and row != "human/relatedDeaths"]
_LABELS = {row: japanese(prop.label) for row, prop in ROWS.items()} | {_SUM: "計（人）"}
_PART_1 = (
    [*(row for row in ROWS if row.startswith("human/")), _SUM],
    [r for r in ROWS if r.startswith("dwellings/") and not r.endswith(("Households", "People"))],
    ["overall/emergencyCalls"],
)
_PART_2 = (
    [*_PART_1[0], *(row for row in ROWS if row.startswith(("dwellings/", "nonDwellings/")))],
    [row for row in ROWS if row.startswith(("other/", "victims/", "fires/"))],
    [
        row
        for row in ROWS
        if row.startswith(("publicLoss/", "otherLoss/", "overall/")) and row not in _PART_1[2]
    ],
)
_OCCURRENCE = {"occurredIn": "災害発生場所", "occurredAt": "災害発生日時"}
_OUTLINE = {"outline": "災害の概況"}
_DAMAGE = {"damageText": "被害の状況", "issue/pending": "安否不明・要救助等"}
_RESPONSE = {
    "prefecturalHeadquarters": "本部設置（都道府県）",
    "municipalHeadquarters": "本部設置（市町村）",
    "fireServices": "消防機関等の活動状況",
    "selfDefenceForces": "自衛隊派遣要請の状況",
    "issue/evacuation": "避難情報の発令状況",
    "issue/shelters": "避難所の設置状況",
    "outsideHelp": "応援要請・応援活動",
    "volunteerWork": "災害ボランティア",
    "measures": "その他の応急対策",
}
_CLOSING = {"reliefAct": "災害救助法適用市町村名", "note": "備考"}


@dataclass(frozen=True)
class Box:
    """One cell of the form, which may span several rows and columns."""

    row: int
    column: int
    value: str | float | None
    style: Style = "text"
    across: int = 1
    down: int = 1

    @property
    def text(self) -> str:
        """Its value as printed, which is blank when unknown."""
        value = "" if self.value is None else self.value
        return value if isinstance(value, str) else f"{value:,}"


@dataclass(frozen=True)
class Page:
    """One part of the form: its name, column widths and blocks of boxes."""

    name: str
    widths: Sequence[float]
    blocks: Sequence[Sequence[Box]]  # one under another, each numbering its rows from 0


def title_of(form: Report) -> str:
    """Return the reporting body and the issue's number, such as 第3報."""
    return f"{form.values.get('reportingBody', '')} {_number(form)}".strip()


def pages_of(
    form: Report, is_drill: bool, most_columns: int, only_part_1: bool = False
) -> list[Page]:
    """Lay out an issue as parts 1 and 2 and an annex, or as part 1 alone.

    The table by municipality is continued below itself after `most_columns` figures.
    """
    pages = _Pages(form, is_drill)
    if only_part_1:
        return [pages.part_1(is_alone=True)]
    return [pages.part_1(is_alone=False), pages.part_2(), *pages.annex(most_columns)]


def _number(form: Report) -> str:
    return f"第{form.values['number']}報" if "number" in form.values else "案（未発行）"


class _Pages:
    def __init__(self, form: Report, is_drill: bool) -> None:
        values = form.values
        harmed = [values[row] for row in _HARMED if row in values]
        self._values = {**values, _SUM: sum(harmed) if harmed else None}
        self._unconfirmed = {u["row"]: u.get("value") for u in form.group("issue/unconfirmed")}
        if doubted := [self._unconfirmed[row] for row in _HARMED if row in self._unconfirmed]:
            self._unconfirmed[_SUM] = sum(filter(None, doubted))
        self._number = _number(form)
        self._mark = "【訓練】" * is_drill
        self._figures = form.group("issue/figure")
        self._is_prefecture = len(values["municipality"]) == 2
        self._known = Counter(figure["row"] for figure in self._figures if figure.get("code"))
        self._wholes = {
            figure["row"]
            for figure in self._figures
            if not (figure.get("code") or figure.get("overridden"))
        }
        self._overridden = {figure["row"] for figure in self._figures if figure.get("overridden")}

    def part_1(self, *, is_alone: bool) -> Page:
        outline = self._lines(_OUTLINE, top=1)
        place = _pair(0, "発生場所", self._text("occurredIn"), "発生日時", self._text("occurredAt"))
        blocks = [
            *self._heading("第4号様式（その1）　災害概況即報"),
            [*place, *outline],
            self._panels(_PART_1),
            self._notes(has_annex=not is_alone),
            self._lines(_DAMAGE),
            [Box(0, 0, "応急対策の状況", "note", _ACROSS)],
            self._lines(_RESPONSE),
        ]
        return Page("その1", _WIDTHS, blocks)

    def part_2(self) -> Page:
        blocks = [
            *self._heading("第4号様式（その2）　被害状況即報"),
            self._panels(_PART_2),
            self._notes(has_annex=True),
            [Box(0, 0, "水道・電話・電気・ガスは最も多かった時点の数。", "note", _ACROSS)],
            self._lines(_OCCURRENCE | _OUTLINE | _CLOSING),
            self._lines({path: label for path, label in _RESPONSE.items() if path in self._values}),
        ]
        return Page("その2", _WIDTHS, list(filter(None, blocks)))

    def annex(self, most_columns: int) -> Iterator[Page]:
        rows = [row for row in ROWS if row in self._values and self._is_prefecture]
        remarks = self._values.get("issue/remark", [])
        if not rows and not remarks:
            return
        across = 1 + max(min(len(rows), most_columns), 6)
        name = "別紙　市町村別内訳" if self._is_prefecture else "別紙　集計の注記"
        tables = (rows[start : start + most_columns] for start in range(0, len(rows), most_columns))
        blocks = [
            [Box(0, 0, self._mark + name, "title", across)],
            *([Box(0, 0, remark, "note", across)] for remark in remarks),
            *(list(self._table(table)) for table in tables),
        ]
        yield Page("別紙", (90, *[60] * (across - 1)), blocks)

    def _table(self, rows: Sequence[str]) -> Iterator[Box]:
        by_area: dict[tuple[str, str], dict[str, str | float]] = defaultdict(dict)
        for figure in self._figures:
            if figure.get("code") and figure["row"] in rows:
                value = plain(figure["value"])
                shown = f"＊{value:,}" if figure.get("overridden") else value
                by_area[figure["code"], figure["municipality"]][figure["row"]] = shown
        lines = [(name, figures) for (_code, name), figures in sorted(by_area.items())]
        lines.append(("計", {row: plain(self._values[row]) for row in rows}))
        lines.append(("数値のある市町村", {row: self._caveat(row) for row in rows}))
        headings = (official_name(row).replace(" ", "\n").replace("（", "\n（") for row in rows)
        for column, text in enumerate(["市町村", *headings]):
            yield Box(0, column, text, "label")
        for line, (name, figures) in enumerate(lines, 1):
            yield Box(line, 0, name, "label")
            yield from (Box(line, n, figures.get(row), "number") for n, row in enumerate(rows, 1))

    def _heading(self, title: str) -> list[list[Box]]:
        text, prefecture = self._text, full_name(self._values["municipality"][:2])
        number = f"{self._number}（{text('observedAt')} 現在）"
        municipality = "" if self._is_prefecture else text("reportingBody")
        return [
            [Box(0, 0, self._mark + title, "title", _ACROSS)],
            [
                *_pair(0, "災害名", text("disaster"), "報告日時", text("issue/reportedAt")),
                *_pair(1, "報告番号", number, "報告者名", text("reporter")),
                *_pair(2, "都道府県", prefecture, "市町村", municipality),
                *_pair(
                    3, "消防本部名", text("fireDepartment"), "消防庁受信者氏名", text("receivedBy")
                ),
            ],
        ]

    def _notes(self, *, has_annex: bool) -> list[Box]:
        notes = ["空欄は不明（報告なし）であり、0 ではない。"]
        if self._is_prefecture:
            count = self._values["issue/municipalities"]
            notes.append(f"「n/{count}」は、{count} 市町村のうち数値のある n 市町村のみの合計。")
        notes += ["「未確認」の数は外数。"] * bool(self._unconfirmed)
        notes += ["＊は本部で修正した値。"] * bool(self._overridden)
        if self._values.get("issue/remark") and has_annex:
            notes.append("修正の理由と、集計に含まない報告は別紙のとおり。")
        return [Box(0, 0, "".join(notes), "note", _ACROSS)]

    def _panels(self, panels: Sequence[Sequence[str]]) -> list[Box]:
        boxes, height = [], max(map(len, panels))
        for left, rows in zip(range(0, _ACROSS, _PANEL), panels, strict=True):
            boxes += [Box(0, left, "区分", "label", 3), Box(0, left + 3, "被害", "label", 2)]
            names = [_LABELS[row].removesuffix("）").split("（") for row in rows]
            groups = [japanese(group_label(row)) for row in rows]
            if len(rows) > 1:
                boxes += _merged(groups, left, 1)
                boxes += _merged([name for name, _unit in names], left + 1, 1)
            else:
                boxes.append(Box(1, left, names[0][0], "label", 2))
            for line, (row, (_name, unit)) in enumerate(zip(rows, names, strict=True), 1):
                value, doubted = self._values.get(row), self._unconfirmed_text(row)
                beside = [self._caveat(row), doubted * (value is not None)]
                boxes += [
                    Box(line, left + 2, unit, "label"),
                    Box(
                        line, left + 3, doubted or None if value is None else plain(value), "number"
                    ),
                    Box(line, left + 4, "\n".join(filter(None, beside)), "small"),
                ]
            if spare := height - len(rows):
                boxes.append(Box(len(rows) + 1, left, None, "label", _PANEL, spare))
        return boxes

    def _unconfirmed_text(self, row: str) -> str:
        if row not in self._unconfirmed:
            return ""
        amount = self._unconfirmed[row]
        return f"未確認{plain(amount):,}" if amount else "未確認"

    def _caveat(self, row: str) -> str:
        known, count = self._known[row], self._values["issue/municipalities"]
        is_partial = 0 < known < count and row not in self._wholes
        return "＊" * (row in self._overridden) + f"{known}/{count}" * is_partial

    def _lines(self, labels: Mapping[str, str], top: int = 0) -> list[Box]:
        boxes = []
        for row, (path, label) in enumerate(labels.items(), top):
            text = self._text(path)
            boxes += [Box(row, 0, label, "label", 2), Box(row, 2, text, "text", _ACROSS - 2)]
        return boxes

    def _text(self, path: str) -> str:
        value = self._values.get(path, "")
        if isinstance(value, datetime):
            return f"{value.year}年{value.month}月{value.day}日 {value.hour}時{value.minute:02}分"
        if path == "reliefAct" and (count := len(re.findall(_MUNICIPALITY, value))):
            return f"{value}（計 {count} 団体）"
        return str(value)


def _pair(row: int, label: str, text: str, other_label: str, other_text: str) -> list[Box]:
    return [
        Box(row, 0, label, "label", 2),
        Box(row, 2, text, "text", 6),
        Box(row, 8, other_label, "label", 2),
        Box(row, 10, other_text, "text", 5),
    ]


def _merged(labels: Sequence[str], column: int, top: int) -> Iterator[Box]:
    for label, run in itertools.groupby(labels):
        yield Box(top, column, label, "label", down=(length := len(list(run))))
        top += length
