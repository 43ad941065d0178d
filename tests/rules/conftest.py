"""Tests of the rules that staff act on. They put reports in a store, and look at what staff see."""

import pytest


@pytest.fixture
def store(noon):
    return noon
