from dataclasses import replace

import pytest

from decoding.errors import InputError
from decoding.labels import Label
from decoding.signal import Marker
from decoding.sources.eeg.cues import Cue, check_events, find_cues, parse_events
from decoding.sources.eeg.simulated import simulate_recording


def marked(*names):
    markers = tuple(Marker(float(time_s), name) for time_s, name in enumerate(names))
    return replace(simulate_recording([], 1, channels=["C3"]), markers=markers)


def test_events_are_parsed_as_typed():
    assert parse_events(" T0 = Rest, T1=left;a,1=right,") == {"T0": "rest", "T1": "left", "a,1": "right"}


@pytest.mark.parametrize("text", ["", "T1", "T1=up", "=left", "T1=left,T2", "T1=left,t1=right"])
def test_bad_events_are_refused(text):
    with pytest.raises(InputError, match="events"):
        parse_events(text)


def test_usual_markers_need_no_events():
    cues = find_cues(marked("T0", "769", "ping", "Right Hand", "Comment/attempt", "cue left", "phase/rest"))
    assert [cue.label for cue in cues] == ["rest", "left", "right", "attempt", "left"]


def test_events_replace_the_defaults():
    cues = find_cues(marked("T0", "T1", "Stimulus/S  2"), parse_events("T1=right,S2=left"))
    assert cues == [Cue(1, Label.RIGHT), Cue(2, Label.LEFT)]


def test_unknown_markers_are_listed():
    with pytest.raises(InputError, match=r"'go' \(2\).*--events"):
        find_cues(marked("go", "go"))


def test_the_windows_of_one_trial_are_one_cue():
    recording = marked(
        "Trial Started", "switch,3,2,2", "switch,3,2,2", "switch,3,0,2", "Trial Ends", "switch,3,0,2"
    )
    assert find_cues(recording) == [Cue(1, Label.RIGHT, 3)]


def test_a_mistyped_marker_is_refused_but_a_merely_absent_one_is_not():
    events = parse_events("T0=rest,T5=left,T2=right")
    check_events(marked("T2").markers, events)
    check_events(marked("T5", "T2", "ping").markers, events)
    with pytest.raises(InputError, match=r"'T5'.*'T1' \(1\)"):
        check_events(marked("T0", "T1", "T2").markers, events)
