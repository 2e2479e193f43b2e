import pytest

from game.records.store import Store


@pytest.fixture
def store(data_dir):
    with Store(data_dir) as store:
        yield store
