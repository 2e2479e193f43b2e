import os

import pytest

from decoding.eeg.evaluation import Task
from game.bench.decoders import accuracy_summary, accuracy_table
from game.bench.peers import PEERS, evaluate_peer
from game.errors import UserError
from tests.decoding.eeg.examples import recording


@pytest.mark.parametrize("name", PEERS)
def test_the_peers_are_given_a_fair_chance(name):
    result = evaluate_peer(name, [recording(), recording(seed=1)], Task.LEFT_RIGHT, (0.5, 2.5))
    assert result.accuracy >= 0.9
    assert result.hit_rate > result.false_trigger_rate + 0.5


def test_a_folder_without_recordings_is_refused(tmp_path):
    with pytest.raises(UserError, match="no eegmmidb"):
        accuracy_table(tmp_path)


@pytest.mark.skipif("REGRASP_SLOW_TESTS" not in os.environ, reason="takes minutes: set REGRASP_SLOW_TESTS")
@pytest.mark.timeout(3600)
def test_the_default_beats_the_peers_within_its_budget(real_data):
    rows = accuracy_summary(accuracy_table(real_data, decoders=()))
    *peers, ours = rows
    assert ours["accuracy"] >= max(0.738, *(peer["accuracy"] for peer in peers)) + 0.02
    assert ours["false_trigger_rate"] <= 0.25
    assert ours["hit_rate"] - ours["false_trigger_rate"] >= 0.45
