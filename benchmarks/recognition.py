"""How tables are read once their own words are forgotten: python -m benchmarks.recognition

Each table of the corpus (HONBU_CORPUS) is held out in turn. The right kinds and columns are
model-labelled.
"""

import contextlib
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from unittest import mock

from console.importers import FileError, ImportOptions, reading
from console.importers.mapping import cell_times, headings
from console.importers.mapping.loading import load_mappings
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.recognition import named_in
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.source import Source
from console.store import Store

CORPUS = Path(os.environ.get("HONBU_CORPUS", "../shared/corpus"))
TARGET = 0.85
LEVELS = ("listed headings", "and their words", "and title words")

_POINT = "緯度=latitude 経度=longitude"
_EMIS = f"コード=hospitalId 医療機関名=name {_POINT}"
_REGULATED = "路線名=roadName 規制内容=regulationText 規制開始_内容=regulationText"
# The file and part, its kind, and the columns that decide a row's name, place and state.
TABLES = {
    "boundaries/N03-21_17_*": ("area", "N03_007=areaCode N03_004=name"),
    "damage/*": (
        "form4",
        "deaths=human/dead evacuees=sheltering/evacuees waterOutages=other/water",
    ),
    "emis/emis_*": ("hospital", _EMIS),
    "emis/medical_*": ("hospital-status", "CODE=hospitalId 支援要否=status"),
    "hazards/2024*": ("affected-area", ""),
    "hazards/A30*": ("landslide", ""),
    "hazards/gsi*": ("landslide", ""),
    "hazards/shinsui*": ("affected-area", ""),
    "hospitals/01*": ("hospital", "正式名称=name 合計病床数=beds 所在地座標（緯度）=latitude"),
    "hospitals/emis*": ("hospital", _EMIS),
    "hospitals/saigai*": ("hospital", "病院名=name 住所=place/address"),
    "my_maps/*": ("shelter", "name=name"),
    "outages/chiba_dansui*:断水": ("outage", "該当市=_municipality"),
    "outages/chiba_dansui*:停電": ("outage", "市=_municipality 停電戸数=_power"),
    "outages/chiba_teiden*": ("outage", "市=_municipality 停電戸数=_power"),
    "outages/chubu*": ("outage", "label=name hours=durationHours"),
    "outages/tepco*": ("outage", "label=name hours=durationHours"),
    "places/02*": ("support-point", "name=name lat=latitude lon=longitude"),
    "places/03*": ("aid-station", "name=name lat=latitude lon=longitude"),
    "places/noto_doctor*": ("heliport", "名称=name"),
    "places/noto_isolated*": ("isolated-area", "孤立集落名=name 人数_1/10_15時現在=people"),
    "regulation/*0729*:dourokisei": ("road-regulation", _REGULATED),
    "regulation/*0819*:dourokisei": ("road-regulation", _REGULATED),
    "regulation/*0819*:tukoujisseki": ("road-passable", ""),
    "rivers/2023*": ("river-level", "id=gaugeId 河川水位=level 日時=observedAt"),
    "rivers/sensors*": ("river-level", "観測所名=name はん濫危険水位=dangerLevel"),
    "road_damage/hokai*": ("landslide", ""),
    "road_damage/kochi*": ("road-regulation", "name=roadName 規制内容=regulationText"),
    "road_damage/noto_damaged*": ("road-damage", "路線名=roadName 備考=note"),
    "road_damage/noto_emergency*": ("road-damage", "name=roadName"),
    "road_damage/noto_intercity*": ("landmark", "name=name"),
    "road_damage/noto_municipal*": ("landmark", "地区名=name"),
    "road_damage/road_houkai*": ("road-damage", "N10_004=roadName"),
    "roads/N10*": ("road", "N10_004=roadName"),
    "shelters/echizen*": ("shelter", "safield004=name the_geom=position"),
    "shelters/gsi*wajima*": ("shelter", "施設・場所名=name"),
    "shelters/gsi*nara*": ("shelter", "施設・場所名=name"),
    "shelters/imabari*": (
        "shelter",
        "避難所名=name 開設状況=opening 避難人数=evacuees 収容人数=capacity",
    ),
    "shelters/kumamoto*": (
        "shelter",
        "name=name shelterStartTimestamp=_opened shelterEndTimestamp=_closed",
    ),
    "shelters/nanao*": ("shelter", f"名称=name 想定収容人数=capacity {_POINT}"),
    "shelters/open_*": ("shelter", "名称=name 人数_令和6年1月9日午後6時時点=evacuees"),
    "shelters/takamatsu*": ("shelter", "name=name capacity=capacity latitude=latitude"),
}


@dataclass
class HeldTable:
    """One table of the corpus, its right reading, and the words that it uses."""

    name: str
    source: Source
    kind: str
    columns: dict[str, str]
    keys: set[str]
    spellings: set[str]
    title_words: set[str]


def load(store: Store, name: str, mappings: Sequence[Mapping]) -> HeldTable:
    """Read a table, and list the words of the vocabulary that it uses."""
    pattern, _colon, part = name.partition(":")
    contents = reading.read(store.catalogue, next(CORPUS.glob(pattern)), ImportOptions(part=part))
    (source,) = (table for table in contents.values() if isinstance(table, Source))
    words = [cell_times.split_heading(heading)[0] for heading in source.headings]
    titles = (*source.titles, *source.folders)
    kind, columns = TABLES[name]
    return HeldTable(
        name,
        source,
        kind,
        dict(pair.split("=") for pair in columns.split()),
        set(map(heading_key, words)),
        {word for text in words for concept, word in headings.words_in(text) if concept},
        {word for title in titles for word in named_in(mappings, title).values()},
    )


@contextlib.contextmanager
def forgetting(table: HeldTable, others: Sequence[HeldTable], level: int) -> Iterator[None]:
    """Take out of the mappings and the vocabulary the words that only this table uses."""
    keys = table.keys.difference(*(other.keys for other in others))
    spellings = table.spellings.difference(*(other.spellings for other in others))
    titles = table.title_words.difference(*(other.title_words for other in others))

    def kept(names: Sequence[str]) -> list[str]:
        return [name for name in names if heading_key(name) not in keys]

    unless_own = "".join(f"(?!{word})" for word in titles) * (level > 1)
    mappings = [
        replace(
            mapping,
            columns={path: kept(names) for path, names in mapping.columns.items()},
            signature=list(map(kept, mapping.signature)),
            titles=mapping.titles and f"{unless_own}(?:{mapping.titles})",
        )
        for mapping in load_mappings()
    ]
    concepts = {w: c for w, c in vocabulary().concepts.items() if not (level and w in spellings)}
    with (
        mock.patch.dict(vocabulary().concepts, concepts, clear=True),
        mock.patch.object(reading, "load_mappings", return_value=mappings),
    ):
        headings.forget()
        yield
    headings.forget()


def outcome(store: Store, table: HeldTable) -> str:
    """Return "right", "asks", "warns" or "SILENT"."""
    try:
        (found, *_rest) = reading.interpret(store, {"": table.source}, ImportOptions(), most=1)
    except FileError:
        return "asks"
    read = found.layout.paths() if found.layout else {}
    if found.kind == table.kind and table.columns.items() <= read.items():
        return "right"
    lacks_a_column = found.mapping and not {*found.mapping.required} <= {*read.values()}
    routine = {*table.source.warnings, *(found.layout.warnings if found.layout else ())}
    return "asks" if lacks_a_column else "warns" if {*found.warnings} - routine else "SILENT"


def main() -> None:
    """Print the outcomes at each level, and the tables that were not read rightly."""
    if not CORPUS.is_dir():
        sys.exit("the corpus is absent; set HONBU_CORPUS to its folder")
    with tempfile.TemporaryDirectory() as folder, Store(Path(folder, "empty.honbu")) as store:
        tables = [load(store, name, load_mappings()) for name in TABLES]
        report("nothing", {table.name: outcome(store, table) for table in tables})
        for level, forgotten in enumerate(LEVELS):
            found = {}
            for table in tables:
                with forgetting(table, [other for other in tables if other is not table], level):
                    found[table.name] = outcome(store, table)
            report(forgotten, found)


def report(forgotten: str, found: dict[str, str]) -> None:
    """Print one level's counts against the target."""
    counts = Counter(found.values())
    share = counts["right"] / len(found)
    verdict = "met" if share >= TARGET and not counts["SILENT"] else "MISSED"
    print(f"forgetting {forgotten}: {dict(counts)}, {share:.0%} right, {verdict}")
    for name, result in found.items():
        if result != "right":
            print(f"    {result:6} {name}")


if __name__ == "__main__":
    main()
