import pytest

from tests.fuzzing.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds_are_good_inputs(name, tmp_path, caplog):
    seeds, attempt = TARGETS[name](tmp_path)
    for seed in seeds:
        attempt(seed)
    assert [record.message for record in caplog.records if record.exc_info] == []
