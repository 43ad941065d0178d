import sys

import pytest

from console import paths
from console.settings import Settings, profile_store
from console.store.backup import backup_folder


@pytest.mark.parametrize("program", ["honbu.exe", "Honbu.app/Contents/MacOS/honbu"])
def test_everything_stays_beside_the_program_and_moves_with_it(tmp_path, monkeypatch, program):
    for name in ("HONBU_HOME", "HONBU_CACHE"):
        monkeypatch.delenv(name)
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "E" / program))
    assert paths.portable() is None
    (tmp_path / "E" / "honbu-data").mkdir(parents=True)
    Settings(operator="desk 1").save()
    (tmp_path / "E").rename(tmp_path / "F")  # the next computer gives the stick another letter
    monkeypatch.setattr(sys, "executable", str(tmp_path / "F" / program))
    data = (tmp_path / "F" / "honbu-data").resolve()
    assert Settings.load().operator == "desk 1"
    assert (paths.cache(), profile_store("normal")) == (data / "cache", data / "normal.honbu")
    assert backup_folder(profile_store("normal")) == data / "backups" / "normal"
