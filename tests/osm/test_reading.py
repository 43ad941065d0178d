import bz2
import json
import random

import numpy as np
import osmium
import pytest
from osmium.osm import mutable

from console.importers import import_file
from console.osm import extract
from console.osm.elements import ExtractError, Nodes, Ways
from console.osm.extract import date_of, is_extract, read_extract
from tests.extracts import square


def ours(path, scratch=None):
    nodes, ways, relations = {}, {}, {}
    for batch in read_extract(path, scratch):
        if isinstance(batch, Nodes):
            for row, number in enumerate(batch.ids.tolist()):
                nodes[number] = batch.tags.row(row), batch.xy[row].round(7).tolist()
        elif isinstance(batch, Ways):
            for row, number in enumerate(batch.ids.tolist()):
                own = slice(*batch.offsets[row : row + 2])
                ways[number] = (
                    batch.tags.row(row),
                    batch.refs[own].tolist(),
                    batch.xy[own].round(7).tolist(),
                )
        else:
            relations |= {relation.id: (relation.tags, relation.members) for relation in batch}
    return nodes, ways, relations


def libosmiums(path):
    nodes, ways, relations, at = {}, {}, {}, {}
    for found in osmium.FileProcessor(path):
        if found.is_node():
            at[found.id] = [round(found.lon, 7), round(found.lat, 7)]
            if found.tags:
                nodes[found.id] = dict(found.tags), at[found.id]
        elif found.is_way():
            refs = [node.ref for node in found.nodes]
            ways[found.id] = dict(found.tags), refs, [at[ref] for ref in refs]
        else:
            relations[found.id] = dict(found.tags), [(m.type, m.ref, m.role) for m in found.members]
    return nodes, ways, relations


def scribble(path, form, dice):
    def tags():
        keys = dice.sample(["highway", "name", "名前", "a b", "ref"], dice.choice([0, 0, 1, 3]))
        return {key: dice.choice(["国道249号", "x" * 200, "", "<&>", "1"]) for key in keys}

    ids = sorted([*dice.sample(range(-50, 2**40), 300), -7])
    with osmium.SimpleWriter(osmium.io.File(str(path), form)) as writer:
        for number in ids:
            at = dice.uniform(-180, 180), dice.uniform(-90, 90)
            writer.add_node(mutable.Node(id=number, location=at, tags=tags(), version=3, user="u"))
        for number in range(1, 100):
            nodes = dice.choices(ids, k=dice.choice([2, 3, 90]))
            writer.add_way(mutable.Way(id=number**5, nodes=nodes, tags=tags(), version=2))
        for number in range(1, 9):
            members = [
                (dice.choice("nwr"), dice.choice(ids), dice.choice(["", "via"]))
                for _member in range(number - 1)
            ]
            writer.add_relation(mutable.Relation(id=number, members=members, tags=tags()))
    return path


@pytest.mark.parametrize(
    "form",
    ["pbf", "pbf,pbf_dense_nodes=false", "pbf,pbf_compression=none", "osm", "osm.gz", "osm.bz2"],
)
def test_every_format_is_read_as_libosmium_reads_it(tmp_path, form, monkeypatch):
    monkeypatch.setattr(extract._NodePositions, "_CHUNK", 1)
    path = scribble(tmp_path / f"any.{form.partition(',')[0]}", form, random.Random(form))
    assert is_extract(path)
    assert ours(path, tmp_path) == libosmiums(path)


@pytest.mark.corpus
def test_a_real_extract_is_read_as_libosmium_reads_it(corpus):
    assert ours(path := corpus / "roads" / "shibuya.osm.pbf") == libosmiums(path)


def test_a_clipped_way_comes_as_the_runs_that_are_left(tmp_path):
    nodes = "".join(f'<node id="{n}" lon="139.{n}" lat="35"/>' for n in (1, 2, 4, 6, 7))
    refs = "".join(f'<nd ref="{n}"/>' for n in range(1, 8))
    text = f'<osm timestamp="2024-01-02T03:04:05Z"><way id="9">{refs}<tag k="a" v="b"/></way>{nodes}</osm>'
    (path := tmp_path / "ways-first").write_bytes(bz2.compress(text.encode()))
    (ways,) = read_extract(path)
    assert (ways.ids.tolist(), ways.refs.tolist()) == ([9, 9], [1, 2, 6, 7])
    assert ways.tags.column("a").tolist() == ["b", "b"]
    assert date_of(path).isoformat().startswith("2024-01-02")


@pytest.mark.parametrize("form", ["pbf", "pbf,pbf_compression=none", "osm"])
def test_damage_anywhere_is_a_clear_error_or_harmless(tmp_path, form):
    whole = square().write(path := tmp_path / "a", form).read_bytes()
    dice, refused = random.Random(1), 0
    for _trial in range(150):
        broken = np.frombuffer(whole, np.uint8).copy()
        broken[dice.randrange(len(whole))] = dice.randrange(256)
        path.write_bytes(
            broken[: dice.choice([len(whole), dice.randrange(1, len(whole))])].tobytes()
        )
        try:
            ours(path)
        except ExtractError:
            refused += 1
    assert refused > 75


def test_an_import_counts_a_repeated_way_once_and_names_one_without_nodes(noon, tmp_path):
    nodes = [{"type": "node", "id": n, "lon": 139 + n / 100, "lat": 35} for n in (1, 2, 3)]
    way = {"type": "way", "id": 1, "nodes": [1, 2, 3], "tags": {"highway": "trunk"}}
    elements = [way, way, *nodes, way | {"id": 2, "nodes": [8, 9]}]
    (path := tmp_path / "overpass.json").write_text(json.dumps({"elements": elements}))
    result = import_file(noon, path)
    assert (result.added, result.rejections) == (1, ["way 2: its nodes are not in the file"])


def test_a_history_file_is_refused(tmp_path):
    with pytest.raises(ExtractError, match="HistoricalInformation"):
        ours(square().write(tmp_path / "a.osh.pbf"))
