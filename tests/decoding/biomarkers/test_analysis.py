import json

import pytest

from decoding.biomarkers.analysis import analyse, compare
from decoding.biomarkers.data import analysis_data, comparison_data
from decoding.biomarkers.plots import comparison_figures, figures
from decoding.labels import Label, Side
from decoding.sources.eeg.cues import Cue
from tests.decoding.biomarkers.planting import GRID, add_rhythm, noise, onsets

CUES_S = onsets(12)


def left_hand(label=Label.ATTEMPT, channels=GRID, trials=12, rate_hz=128.0):
    eeg = noise(100, channels, rate_hz)
    if "C4" in channels:
        add_rhythm(eeg, "C4", 10, CUES_S, 0.4, uv=5)
        add_rhythm(eeg, "C3", 10, CUES_S, 0.8, uv=5)
    return eeg, [Cue(cue_s, label, 4.0) for cue_s in CUES_S[:trials]]


def test_an_attempt_belongs_to_the_affected_hand_and_mirroring_moves_it_to_the_right():
    plain = analyse(*left_hand(), affected=Side.LEFT, research=False)
    assert plain.laterality["left"]["mu"].coefficient == pytest.approx(0.5, abs=0.06)
    for label in (Label.ATTEMPT, Label.LEFT):
        mirrored = analyse(*left_hand(label), affected=Side.LEFT, mirror_to_right=True, research=False)
        assert mirrored.laterality["right"]["mu"].coefficient == pytest.approx(
            plain.laterality["left"]["mu"].coefficient
        )
        assert mirrored.erd_maps["right"].percent[0] == pytest.approx(plain.erd_maps["left"].percent[1])


def test_without_a_side_an_attempt_has_a_map_but_no_laterality():
    found = analyse(*left_hand(), research=False)
    assert "attempt" in found.erd_maps
    assert found.missing["laterality.attempt.mu"].cause == "side"


@pytest.mark.parametrize(
    "changes", [{}, {"trials": 2}, {"channels": ("Fz", "Pz")}, {"channels": ("a", "b")}, {"rate_hz": 52.0}]
)
def test_every_measure_is_a_value_or_is_missing_with_a_reason(changes):
    found = analyse(*left_hand(Label.LEFT, **changes))
    for data in (analysis_data(found), comparison_data(compare(found, found))):
        data = json.loads(json.dumps(data, allow_nan=False))
        measures = {key: value for key, value in data.items() if key not in ("affected", "frames")}
        measures |= {f"erd.{hand}": value for hand, value in data.get("erd", {}).items()}
        measures |= {
            f"laterality.left.{key}": value
            for key, value in data.get("laterality", {}).get("left", {}).items()
        }
        assert {key for key, value in measures.items() if value is None} == set(data["missing"])
        assert all(why["reason"].endswith(".") for why in data["missing"].values())


def test_each_measure_has_a_figure_that_says_the_signal_is_simulated():
    found = analyse(*left_hand(Label.LEFT))
    drawn = dict(figures(found))
    assert len(drawn) == 8
    assert all("[simulated]" in figure.get_suptitle() for figure in drawn.values())
    assert drawn["erd"].axes[2].collections[0].get_array().min() == pytest.approx(-60, abs=10)
    assert list(dict(comparison_figures(compare(found, found)))) == ["tanova"]
