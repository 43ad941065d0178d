import contextlib

import pytest

from console.store import Store
from console.store.errors import DamagedStoreError
from tests.reports import hospital, put


def test_damage_is_named_inside_a_longer_read(tmp_path):
    with Store(path := tmp_path / "a.honbu") as store:
        put(store, hospital("a"))
        size = store.database.value("PRAGMA page_size")
        page = store.database.value("SELECT rootpage FROM sqlite_master WHERE name = 'report'")
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))
    caught = None
    with Store(path) as store, contextlib.suppress(DamagedStoreError), store.snapshot():
        with pytest.raises(Exception, match=r"damaged|malformed") as raised:
            store.latest("hospital")
        caught = raised.type
    assert caught is DamagedStoreError
