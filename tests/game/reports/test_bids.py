import csv
import json
from dataclasses import replace

import mne_bids
import numpy as np
import pytest

from decoding.signal import Kind
from game.errors import UserError
from game.records.model import Status
from game.reports.export import Format, Selection, export
from game.session.session import Session
from tests.game.records.making import EEG, plan, play, ramp, result
from tests.game.session.driving import fast, run


def bids(store, root):
    return export(store, Selection("P1"), Format.BIDS, root)


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


@pytest.mark.filterwarnings("ignore:Unable to map")
def test_eeg_reads_back_in_mne_bids_with_its_events_and_gaps(store, tmp_path):
    writer = store.begin_session(plan())
    add = writer.record(EEG)
    add(ramp(100, 300))  # a live recording begins after the signal check, not at 0
    add(ramp(350, 700))
    for number in (1, 2):
        writer.trial(result(number))
    writer.finish(Status.COMPLETE)
    assert writer.wait()
    bids(store, tmp_path / "bids")
    path = mne_bids.BIDSPath("P1", "0001", "wristimagery", root=tmp_path / "bids", datatype="eeg")
    raw = mne_bids.read_raw_bids(path, verbose="error")
    expected = ramp(100, 700).samples
    expected[:, 200:250] = 0
    assert (raw.ch_names, raw.info["sfreq"]) == (["C3", "Cz", "C4"], 100)
    np.testing.assert_allclose(raw.get_data(units="uV"), expected)
    events = [(event["onset"], event["duration"], event["description"]) for event in raw.annotations]
    assert events == [(1, 1.5, "right"), (2, 0.5, "BAD_gap"), (3, 1.5, "left")]


def test_motion_has_a_column_for_each_channel(store, tmp_path):
    info = replace(EEG, kind=Kind.ORIENTATION, channels=tuple(f"hand.{axis}" for axis in "wxyz"))
    play(store, "S", info, kind=Kind.ORIENTATION)
    files = {path.name.rpartition("_")[2]: path for path in bids(store, tmp_path / "bids")}
    np.testing.assert_array_equal(np.loadtxt(files["motion.tsv"]).T, ramp(0, 400, info).samples)
    assert [row["component"] for row in rows(files["channels.tsv"])] == [f"quat_{axis}" for axis in "wxyz"]
    assert json.loads(files["motion.json"].read_text())["RecordingDuration"] == 4


def test_a_played_arm_session_names_body_sites_and_gives_its_calibration(store, tmp_path):
    with Session(fast(patient_id="P1", protocol="arm-evaluation", scene=None, trials=1), store) as session:
        run(session, until=lambda session: session.mode.ready)
        session.begin()
        run(session)
    files = {path.name.rpartition("_")[2]: path for path in sorted(bids(store, tmp_path / "bids"))}
    sites = {row["tracked_point"] for row in rows(files["channels.tsv"])}
    assert {"trunk", "head", "left_forearm", "left_hand"} < sites
    (calibration,) = json.loads(files["motion.json"].read_text())["SensorCalibrations"]
    assert (calibration["onset"], np.shape(calibration["mountings"])) == (0, (5, 4))


def test_a_damaged_recording_is_listed_and_holds_up_no_other(store, tmp_path):
    store.sessions.recording(play(store)).write_bytes(b"REGRASP")
    with pytest.raises(UserError, match="raw recording"):
        bids(store, tmp_path / "bids")
    play(store)
    files = {path.name: path for path in bids(store, tmp_path / "bids")}
    assert [row["session_id"] for row in rows(files["not-exported.tsv"])] == ["ses-0001"]
    assert [row["session_id"] for row in rows(files["sub-P1_sessions.tsv"])] == ["ses-0002"]


def test_exporting_again_keeps_what_the_clinic_added(store, tmp_path):
    play(store)
    bids(store, root := tmp_path / "bids")
    (root / "participants.tsv").write_text("participant_id\tage\nsub-P1\t61\n")
    bids(store, root)
    assert [(row["age"], row["affected_side"]) for row in rows(root / "participants.tsv")] == [("61", "left")]
    (root / "dataset_description.json").write_text("{}")
    with pytest.raises(UserError, match="another BIDS dataset"):
        bids(store, root)
