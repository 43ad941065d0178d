import pytest

from console.store import Store
from tests.reports import at


@pytest.fixture
def store(tmp_path):
    """A store whose present is noon."""
    with Store(tmp_path / "noon.honbu", drill=True) as opened:
        opened.set_drill_clock(at("12:00"))
        yield opened
