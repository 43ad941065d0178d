import pytest


@pytest.fixture
def store(noon):
    return noon
