import gc
import os
import plistlib
import runpy
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from console import encryption, i18n
from console.atlas.library import current_atlas
from console.store import Store
from console.store.backup import back_up, restore
from tests import windows
from tests.reports import hospital, put

ROOT = Path(__file__).parent.parent
ROAD = """<osm version="0.6"><node id="1" lat="35.4" lon="139.4"/><node id="2" lat="35.41" lon="139.4"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="name" v="𠮷田通り"/></way></osm>"""

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="imposes other systems' rules on Linux"
)


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    (folder := tmp_path / "デスクトップ 表").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setenv("HONBU_HOME", str(folder / "本部"))
    monkeypatch.setattr(encryption, "_COST", 14)
    return folder


@pytest.fixture
def refusals(desktop, monkeypatch):
    return windows.impose(monkeypatch)


def test_the_rules_are_really_imposed(desktop, refusals):
    with (path := desktop / "a.txt").open("w") as file:
        file.write("表")
        with pytest.raises(PermissionError):
            path.unlink()
    with pytest.raises(PermissionError):
        (desktop / "nul.csv").write_text("")
    assert (path.read_bytes(), len(refusals)) == ("表".encode("cp932"), 2)


def test_a_days_file_work_breaks_none_of_them(honbu, desktop, refusals, monkeypatch):
    Path("避難所.csv").write_text(
        "避難所名,緯度,経度,避難者数\n𠮷田小学校,35.4,139.4,12\n", encoding="utf-8"
    )
    exports = [f"export 状況.{suffix}" for suffix in ("xlsx", "html", "kmz", "gpkg", "geojson")]
    copies = ["backup 控え.honbu", "backup 控え.honbu", "restore 控え.honbu", "sync 運ぶ.honbu"]
    for command in ["import 避難所.csv", *exports, *exports, *copies, "encrypt", *copies]:
        if command == "encrypt":
            monkeypatch.setenv("HONBU_PASSPHRASE", "合言葉は八文字以上")
        else:
            assert (ran := honbu(*command.split())).code == 0, (command, ran.err)
    assert honbu("query", "shelter").json["features"][0]["properties"]["name"] == "𠮷田小学校"
    assert refusals == []
    assert not list(desktop.glob(".*"))


def test_a_reserved_name_is_refused_with_its_cause(honbu, refusals):
    honbu("feed", "add", ".")
    for command in ("export con.xlsx", "backup nul.honbu"):
        ran = honbu(*command.split())
        assert (ran.code, "reserved" in ran.err) == (2, True), ran.err


def test_an_atlas_is_replaced_while_it_is_in_use(honbu, refusals):
    Path("道路.osm").write_text(ROAD, encoding="utf-8")
    assert honbu("atlas", "build", "道路.osm").code == 0
    in_use = current_atlas()
    for command in (
        "atlas build 道路.osm",
        "atlas build 道路.osm --out 地図.atlas",
        "atlas use 地図.atlas",
    ):
        assert (ran := honbu(*command.split())).code == 0, ran.err
        gc.collect()
    assert current_atlas().path != in_use.path


def test_a_damaged_store_is_restored_while_the_window_has_it_open(desktop, refusals):
    with Store(path := desktop / "災害.honbu") as store:
        put(store, hospital("a"))
        backup = back_up(store, desktop / "控え.honbu")
    store = Store(path)
    damage = "import sys; f = open(sys.argv[1], 'r+b'); f.write(bytes(4096))"
    subprocess.run([sys.executable, "-c", damage, path], check=True)
    assert "damaged" in restore(path, backup, release=store.close).name
    with Store(path) as restored:
        assert (restored.size(), refusals) == (1, [])


def test_a_venv_in_a_japanese_folder_starts_in_any_code_page(desktop):
    (desktop / "run.py").write_bytes((ROOT / "run.py").read_bytes())
    (desktop / "found.py").write_bytes(b"")
    venv.create(desktop / ".venv")
    (link := next(desktop.glob(".venv/lib/*/site-packages")) / "_honbu.pth").write_bytes(
        bytes(desktop)
    )
    runpy.run_path(str(desktop / "run.py"))["link_in_ascii"]()
    assert link.read_bytes().isascii()
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    subprocess.run(
        [desktop / ".venv/bin/python", "-c", "import found"], cwd="/", env=legacy, check=True
    )


@pytest.mark.parametrize(
    ("computer", "is_supported"),
    [
        ("win32 amd64 - 3.15", True),
        ("win32 arm64 - 3.12", False),
        ("win32 win32 - 3.12", False),
        ("darwin arm64 14.2 3.11", True),
        ("darwin arm64 13.6 3.11", False),
        ("darwin x86_64 15.0 3.11", False),
        ("linux x86_64 2.36 3.13", True),
        ("linux x86_64 2.31 3.13", False),
        ("linux x86_64 2.36 3.10", False),
    ],
)
def test_an_unsupported_computer_is_told_before_pip_starts(computer, is_supported):
    obstacle = runpy.run_path(str(ROOT / "run.py"))["obstacle"]
    assert (obstacle(*computer.split()) == "") == is_supported


def test_a_japanese_mac_speaks_japanese_when_started_from_finder(tmp_path, monkeypatch):
    (folder := tmp_path / "Library" / "Preferences").mkdir(parents=True)
    preferences = plistlib.dumps({"AppleLanguages": ["ja-JP", "en"]}, fmt=plistlib.FMT_BINARY)
    (folder / ".GlobalPreferences.plist").write_bytes(preferences)
    with monkeypatch.context() as mac:
        for name in ("LC_ALL", "LC_MESSAGES", "LANG"):
            mac.delenv(name, raising=False)
        mac.setenv("HOME", str(tmp_path))
        mac.setattr(sys, "platform", "darwin")
        assert i18n.system_language() == "ja"
