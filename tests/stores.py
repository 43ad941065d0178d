import pytest

from console.store import Store


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "test.honbu") as opened:
        yield opened
