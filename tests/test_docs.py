import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from console import paths
from console.importers.mapping.loading import load_mappings
from console.layers import BUILT_IN
from console.ui.kit.preflight import DEBIAN_PACKAGES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def example(name, language):
    return re.search(f"```{language}\n(.*?)```", page(name), re.S)[1]


@pytest.mark.parametrize("path", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(path):
    targets = re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda page: page.name)
def test_every_module_that_is_named_exists(path):
    named = re.findall(r"`(\w+/[\w/]+\.py)`", path.read_text(encoding="utf-8"))
    roots = (ROOT, ROOT / "console")
    assert [name for name in named if not any((root / name).exists() for root in roots)] == []


def test_the_architecture_page_names_every_package():
    folders = (ROOT / "console" / parent for parent in ("", "operations", "ui"))
    packages = [path.parent.name for folder in folders for path in folder.glob("*/__init__.py")]
    assert [name for name in packages if f"`{name}`" not in page("architecture.md")] == []


def test_the_python_example_runs(tmp_path):
    (script := tmp_path / "example.py").write_text(
        example("python-api.md", "python"), encoding="utf-8"
    )
    assert subprocess.run([sys.executable, script], cwd=tmp_path).returncode == 0


def test_the_worked_example_adds_a_layer(tmp_path):
    for folder in ("console", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for language in ("xml", "python"):
        text = example("architecture.md", language)
        (tmp_path / text.split()[1]).write_text(text, encoding="utf-8")
    (tmp_path / "water.csv").write_text(
        "名称,残量（m3）,経度,緯度\n架空公園,2,139.5,35.5\n", encoding="utf-8"
    )
    (tmp_path / "list.csv").write_text(
        "名称,経度,緯度,報告日時\n架空公園,139.5,35.5,2024/5/1 10:00\n", encoding="utf-8"
    )
    for arguments in ("import water.csv list.csv --as water-point", "query water-point"):
        printed = subprocess.check_output(
            [sys.executable, "-m", "console", *arguments.split()], cwd=tmp_path
        )
    (point,) = (feature["properties"] for feature in json.loads(printed)["features"])
    assert (point["status"], point["litres"]) == ("supplying", 2000)


def test_every_page_is_in_an_index():
    indexes = "".join(
        page.read_text(encoding="utf-8")
        for page in PAGES
        if page.name in ("README.md", "guide.md", "guide.ja.md")
    )
    assert [
        page.name
        for page in PAGES[1:]
        if f"{page.relative_to(ROOT / 'docs').as_posix()})" not in indexes
    ] == []


def test_the_misp_example_gives_each_hospitals_latest(honbu, drill, tmp_path):
    (request := tmp_path / "latest.xml").write_text(example("misp.md", "xml"), encoding="utf-8")
    reply = honbu("request", request, "--store", drill.path).out
    assert reply.count("<gml:featureMember>") == len(drill.latest("hospital-status")) > 0


def test_the_mapping_example_extends_emis():
    (folder := paths.home() / "mappings").mkdir(parents=True)
    (folder / "emis-status.toml").write_text(example("importing.md", "toml"), encoding="utf-8")
    (mapping,) = [mapping for mapping in load_mappings() if mapping.name == "emis-status"]
    assert (mapping.columns["status"], mapping.values["status"]["必要"]) == (
        ["支援要否", "支援の要否"],
        "needs-support",
    )


def test_every_kind_and_state_is_listed():
    layers = [layer for layer in BUILT_IN if layer.kind not in ("bulletin", "area")]
    names = [
        name for layer in layers for name in (layer.kind, *(state.key for state in layer.states))
    ]
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_ci_installs_the_libraries_that_users_are_told_to():
    assert set(DEBIAN_PACKAGES.split()) <= set((ROOT / ".ci" / "run").read_text().split())
