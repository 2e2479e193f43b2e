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
    *peers, on_sixteen, ours = accuracy_summary(accuracy_table(real_data, decoders=["riemann"]))
    assert on_sixteen["accuracy"] > max(peer["accuracy"] for peer in peers)
    assert ours["accuracy"] >= max(0.738, *(peer["accuracy"] for peer in peers)) + 0.02
    for row in (on_sixteen, ours):
        assert row["false_trigger_rate"] <= 0.25
        assert row["hit_rate"] - row["false_trigger_rate"] >= 0.45
