import pytest

from tests.study.harness import Market


@pytest.fixture
def market():
    return Market()
