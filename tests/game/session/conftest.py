from types import SimpleNamespace

import pytest

from game.records.store import Store
from tests.game.stimulation.rig import Rig


@pytest.fixture
def store(data_dir):
    with Store(data_dir) as store:
        yield store


@pytest.fixture
def rig(monkeypatch):
    """Replaces the stimulation process by its supervisor, in memory."""
    rig = Rig()
    link = SimpleNamespace(
        send=rig.handle,
        send_first=rig.handle,
        poll=lambda: rig.status,
        drain=lambda: None,
        take_events=list,
        close=lambda: None,
    )
    monkeypatch.setattr("game.stimulation.client.Link", lambda device: link)
    return rig
