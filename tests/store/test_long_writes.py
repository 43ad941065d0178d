"""A writer waits for as long as another write is getting on."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from console.store import Store, database
from tests.reports import hospital, put


@pytest.mark.parametrize("is_another_program", [False, True])
def test_a_long_write_makes_nobody_give_up(new_location, monkeypatch, is_another_program):
    monkeypatch.setattr(database, "BUSY_SECONDS", 1.5)
    location, has_begun = new_location(), threading.Event()

    def write_slowly(store):
        with store.writing("import") as writer:
            for number in range(40):
                writer.insert(hospital(f"h{number}"))
                has_begun.set()
                time.sleep(0.1)

    with Store(location) as first, Store(location) as second, ThreadPoolExecutor() as pool:
        long_write = pool.submit(write_slowly, first)
        assert has_begun.wait(30)
        put(second if is_another_program else first, hospital("urgent"))
        long_write.result()
        assert len(first.latest("hospital")) == 41
