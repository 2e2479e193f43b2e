import random
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from decoding.labels import Label, Side
from game.therapy.difficulty import Challenge, Difficulty
from game.therapy.events import Interruption, Outcome, Phase, PhaseChanged, Stage
from game.therapy.motor.therapy import Choice
from tests.game.therapy.motor_script import STEP_S, contrary, make, obedient, play, step

PROTOCOLS = ["wrist-imagery", "grasp-attempt", "grasp-imagery", "finger-extension"]


def in_feedback(therapy):
    return therapy.phase is Phase.FEEDBACK


def phases(therapy):
    return [(event.phase, event.time_s) for event in therapy.take_events() if isinstance(event, PhaseChanged)]


def test_wrist_imagery_keeps_the_published_timing():
    therapy = make(trials=2)
    play(therapy, obedient)
    trial = [(phase, time_s) for phase, time_s in phases(therapy) if phase is not Phase.READY][2:7]
    start_s = trial[0][1]
    assert [(phase, time_s - start_s) for phase, time_s in trial] == [
        (Phase.PREPARE, 0), (Phase.CUE, 2), (Phase.FEEDBACK, 3.5), (Phase.REST, 8), (Phase.PREPARE, 9),
    ]  # fmt: skip


@pytest.mark.parametrize("name", PROTOCOLS)
def test_the_brain_decides_and_current_follows_only_a_win(name):
    winner, loser = make(name), make(name)
    won, lost = play(winner, obedient), play(loser, contrary)
    assert (winner.tally.hit_rate, winner.tally.false_trigger_rate) == (1, 0)
    assert (loser.tally.hit_rate, loser.tally.false_trigger_rate) == (0, 1)
    assert not any(demand.wanted for _, demand in lost)
    wanted = [(view, demand) for view, demand in won if demand.wanted]
    assert {view.trial for view, _ in wanted} == {1, 2, 3, 4}
    assert all(view.outcome is Outcome.SUCCESS and demand.side is view.side for view, demand in wanted)


@pytest.mark.parametrize("name", PROTOCOLS[1:])
def test_feedback_stays_open_for_the_whole_burst(name):
    therapy = make(name, trials=1)
    play(therapy, obedient)
    (result,) = therapy.results
    assert result.end_s - result.onset_s - result.latency_s >= therapy.protocol.stimulation.duration_s


def test_calibration_is_balanced_shuffled_unscored_and_without_current():
    therapy = make(calibration=80, trials=1)
    seen = play(therapy, contrary, until=lambda therapy: therapy.phase is Phase.TRAINING)
    cues = [result.cue for result in therapy.results]
    assert Counter(cues) == {"left": 40, "right": 40}
    assert 20 < sum(a != b for a, b in pairwise(cues)) < 60
    assert therapy.tally.trials == 0
    assert not any(demand.side or demand.wanted for _, demand in seen)
    assert max(view.hand.progress for view, _ in seen) == 1


def test_wrist_imagery_retrains_between_runs_and_not_after_the_last():
    therapy = make(trials=82)
    play(therapy, obedient)
    between = [phase for phase, _ in phases(therapy) if phase in (Phase.TRAINING, Phase.REVIEW, Phase.BREAK)]
    assert between == [Phase.TRAINING, Phase.REVIEW, Phase.TRAINING, Phase.BREAK]


def test_the_hand_rises_while_decisions_are_correct_and_halts_otherwise():
    therapy = make()
    play(therapy, contrary, until=in_feedback)
    heights = []
    for brain in [contrary] * 4 + [obedient] * 3 + [contrary] * 3 + [obedient]:
        step(therapy, brain)
        heights.append(therapy.view.hand.progress)
    assert heights[3] == 0 < heights[4] < heights[5] < heights[6] == heights[9] < heights[10]


def test_artifacts_win_nothing():
    therapy = make()
    seen = play(therapy, obedient, artifact=True)
    assert [(result.outcome, result.artifact_share) for result in therapy.results] == [(Outcome.MISS, 1)] * 4
    assert not any(demand.wanted for _, demand in seen)


def just_triggered():
    therapy = make()
    play(therapy, obedient, until=lambda therapy: therapy.demand.wanted)
    return therapy


def rest_of_feedback(therapy):
    seen = play(therapy, obedient, until=lambda therapy: not in_feedback(therapy))
    return [demand.wanted for _, demand in seen]


def test_decisions_under_current_cannot_lengthen_what_the_trigger_earned():
    wanted = rest_of_feedback(just_triggered())
    assert len(wanted) * STEP_S > 3
    assert wanted == sorted(wanted, reverse=True)
    assert sum(wanted) * STEP_S == pytest.approx(1.2, abs=STEP_S)


@pytest.mark.parametrize(("brain", "artifact"), [(contrary, False), (obedient, True)])
def test_decisions_under_current_can_end_it_but_never_restart_it(brain, artifact):
    therapy = just_triggered()
    step(therapy, brain, artifact=artifact)
    assert in_feedback(therapy)
    assert not any([therapy.demand.wanted, *rest_of_feedback(therapy)])


def test_a_pause_voids_the_trial_and_it_is_played_again():
    therapy = make()
    play(therapy, contrary, until=in_feedback)
    therapy.pause(Interruption.SIGNAL_LOST)
    assert therapy.demand.side is None
    therapy.advance(therapy.now_s + 100)
    therapy.resume()
    play(therapy, obedient)
    assert [result.outcome for result in therapy.results] == [Outcome.VOID] + [Outcome.SUCCESS] * 4
    assert therapy.results[0].interruption is Interruption.SIGNAL_LOST
    assert Counter(result.cue for result in therapy.results[1:]) == {"left": 2, "right": 2}


def test_a_skipped_trial_is_not_played_again_and_a_won_one_stays_won():
    therapy = make()
    play(therapy, contrary, until=in_feedback)
    therapy.skip()
    play(therapy, obedient, until=lambda therapy: therapy.outcome is Outcome.SUCCESS)
    therapy.stop()
    assert [result.outcome for result in therapy.results] == [Outcome.SKIPPED, Outcome.SUCCESS]
    assert therapy.stopped


def test_assisted_wins_score_but_are_no_hits():
    therapy = make("grasp-attempt")
    seen = play(therapy, lambda therapy: Label.REST, choice=Choice.ASSIST)
    assert (therapy.tally.wins, therapy.tally.hit_rate) == (4, 0)
    assert all(result.assisted and result.latency_s is None for result in therapy.results)
    assert any(demand.wanted and demand.side is Side.RIGHT for _, demand in seen)


def test_more_calibration_leads_to_another_review():
    therapy = make(calibration=10)
    play(therapy, obedient, until=lambda therapy: len(therapy.results) == 12, choice=Choice.CALIBRATE)
    play(therapy, obedient)
    assert Counter(result.stage for result in therapy.results) == {Stage.CALIBRATION: 30, Stage.FEEDBACK: 4}
    assert [phase for phase, _ in phases(therapy)].count(Phase.REVIEW) == 2


def test_without_a_decoder_play_cannot_be_chosen():
    therapy = make()
    therapy.trained(None)
    therapy.choose(Choice.ASSIST)
    assert therapy.phase is Phase.REVIEW


def test_finger_extension_waits_for_the_therapist():
    therapy = make("finger-extension")
    play(therapy, obedient, until=lambda therapy: therapy.phase is Phase.REST)
    therapy.advance(therapy.now_s + 1000)
    assert (therapy.phase, therapy.trial) == (Phase.READY, 1)


@pytest.mark.parametrize("brain", [obedient, contrary])
def test_sham_fires_by_lot_whatever_the_brain_does(brain):
    therapy = make("finger-extension", trials=40, sham=True)
    play(therapy, brain)
    latencies = [result.latency_s for result in therapy.results if result.hit]
    assert 24 <= len(latencies) <= 28
    assert 3.5 <= min(latencies) < max(latencies) <= 4.5 + 0.125


def test_adaptive_never_budgets_above_the_ceiling_and_is_recorded_per_trial():
    therapy = make(trials=12, difficulty=Difficulty.ADAPTIVE, false_trigger_ceiling=0.25)
    play(therapy, contrary)
    budgets = [result.settings["false_trigger_budget"] for result in therapy.results]
    assert budgets == sorted(budgets)
    assert (budgets[0], budgets[-1]) == (0.2, 0.25)
    assert therapy.results[-1].settings["allowed_s"] == 6


def test_the_staircase_settles_at_three_successes_in_four():
    rng, challenge, wins = random.Random(1), Challenge(Difficulty.ADAPTIVE), 0
    for _ in range(2000):
        won = rng.random() < 1.05 - 0.7 * challenge.level
        challenge.record(won)
        wins += won
    assert wins / 2000 == pytest.approx(0.75, abs=0.02)


ACTIONS = ["obey"] * 6 + ["resist", "resist", "pause", "resume", "resume", "skip", "proceed"]


@given(
    st.sampled_from(PROTOCOLS), st.booleans(), st.lists(st.sampled_from(ACTIONS), min_size=10, max_size=40)
)
def test_whatever_the_therapist_does_current_is_asked_only_for_the_cued_side_in_feedback(name, sham, actions):
    therapy = make(name, trials=6, sham=sham)
    for action in actions:
        for _ in range(17):
            if action in ("obey", "resist"):
                step(therapy, obedient if action == "obey" else contrary)
            demand = therapy.demand
            assert demand.side is (therapy.side if therapy.phase is Phase.FEEDBACK else None)
            assert not demand.wanted or therapy.outcome is Outcome.SUCCESS
        if action == "pause":
            therapy.pause(Interruption.THERAPIST)
        elif action in ("resume", "skip", "proceed"):
            getattr(therapy, action)()
    therapy.resume()
    play(therapy, obedient)
    assert sum(result.outcome is not Outcome.VOID for result in therapy.results) == 6
    assert [result.number for result in therapy.results] == list(range(1, len(therapy.results) + 1))
