import edfio
import numpy as np
import pytest

from decoding.errors import InputError
from decoding.labels import Label
from decoding.signal import Kind, Origin, StreamInfo
from decoding.sources import raw
from decoding.sources.eeg.cues import find_cues
from decoding.sources.eeg.files import read_recording
from decoding.sources.eeg.limits import MAX_BINARY_BYTES
from tests.decoding.sources.eeg.writers import EEG, NAMES, RATE_HZ, WRITERS, write_edf, write_xdf, xdf_stream


def notes(recording):
    return " ".join(recording.info.notes)


def cue_times(recording):
    return [cue.time_s for cue in find_cues(recording)]


@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_gives_the_same_recording_in_silence(suffix, tmp_path, capfd):
    path = WRITERS[suffix](tmp_path / f"señal{suffix}")
    recording = read_recording(path)
    assert (recording.info.channels, recording.info.rate_hz) == (NAMES, RATE_HZ)
    np.testing.assert_allclose(recording.samples, EEG, atol=0.02)
    assert [cue.label for cue in find_cues(recording)] == [Label.LEFT, Label.RIGHT]
    assert cue_times(recording) == pytest.approx([1, 3.5])
    assert capfd.readouterr() == ("", "")
    if suffix != ".fif":  # stored in volts
        np.testing.assert_allclose(read_recording(path, unit="mV").samples, EEG * 1000, atol=20)


@pytest.mark.parametrize("suffix", WRITERS)
def test_missing_empty_and_foreign_files_each_give_a_message(suffix, tmp_path):
    path = tmp_path / f"x{suffix}"
    with pytest.raises(InputError, match="does not exist"):
        read_recording(path)
    for content, message in [(b"", "is empty"), (np.random.default_rng(0).bytes(5000), "damaged")]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            read_recording(path)


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("share", [0.02, 0.45])
def test_a_truncated_file_never_passes_as_whole(suffix, share, tmp_path, capfd):
    path = WRITERS[suffix](tmp_path / f"x{suffix}")
    cut = path.with_suffix(".eeg") if suffix == ".vhdr" else path
    data = cut.read_bytes()
    size = round(len(data) * share)
    cut.write_bytes(data[: data.index(b"\n", size) + 9 if suffix == ".csv" else size])
    try:
        recording = read_recording(path)
    except InputError as error:
        said = str(error)
    else:
        said = notes(recording)
        np.testing.assert_allclose(recording.samples, EEG[:, : recording.samples.shape[1]], atol=0.02)
    assert "cut short" in said
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("suffix", WRITERS)
def test_corrupted_bytes_give_a_sane_recording_or_a_message(suffix, tmp_path):
    path = WRITERS[suffix](tmp_path / f"x{suffix}")
    clean, rng = np.frombuffer(path.read_bytes(), np.uint8), np.random.default_rng(1)
    for _ in range(25):
        data = clean.copy()
        data[rng.integers(min(len(data), 1400), size=3)] = rng.choice(list(b"\x00\xff09-. e"), size=3)
        path.write_bytes(data.tobytes())
        try:
            recording = read_recording(path)
        except InputError:
            continue
        assert len(recording.samples) == len(set(recording.info.channels))
        assert not np.isinf(recording.samples).any()
        assert all(0 <= marker.time_s <= recording.duration_s for marker in recording.markers)


@pytest.mark.parametrize(
    ("unit", "per_uv", "said"),
    [
        ("mV", 1e-3, ""),
        ("V", 1e-6, ""),
        ("", 1e-6, "values are V"),
        ("uV", 1e-3, "are mV"),
        ("uV", 1e3, "are nV"),
        ("mV", 1, "are µV"),
    ],
)
def test_units_are_converted_and_a_wrong_one_is_caught(unit, per_uv, said, tmp_path):
    recording = read_recording(write_edf(tmp_path / "x.edf", unit=unit, per_uv=per_uv))
    np.testing.assert_allclose(recording.samples, EEG, atol=0.05)
    assert said in notes(recording) if said else not notes(recording)


def test_edf_with_odd_records_and_other_signals(tmp_path):
    extra = [
        edfio.EdfSignal(np.arange(60.0), 10, label="SpO2"),
        edfio.EdfSignal(EEG[0], RATE_HZ, label="EMG arm"),
    ]
    path = write_edf(tmp_path / "x.edf", ("EEG C3-REF", "Cz..", "c4"), record_s=0.3, extra=extra)
    recording = read_recording(path)
    assert (recording.info.channels, recording.info.rate_hz, recording.duration_s) == (NAMES, RATE_HZ, 6)
    assert "SpO2" in notes(recording)
    assert read_recording(path, keep_emg=True).info.channels == (*NAMES, "EMG arm")


@pytest.mark.parametrize(
    ("count", "said"), [(b"-1", "not closed"), (b"4 ", "longer than"), (b"99", "cut short")]
)
def test_edf_whose_header_miscounts_is_read_whole(count, said, tmp_path):
    path = write_edf(tmp_path / "x.edf")
    data = path.read_bytes()
    path.write_bytes(data[:236] + count + data[238:])
    recording = read_recording(path)
    assert recording.duration_s == 6
    assert said in notes(recording)


def test_a_pause_in_a_discontinuous_edf_is_a_gap(tmp_path):
    path = write_edf(tmp_path / "x.edf")
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+5\x14\x14", b"+8\x14\x14"))
    samples = read_recording(path).samples
    assert np.isnan(samples[:, 5 * RATE_HZ : 8 * RATE_HZ]).all()
    np.testing.assert_allclose(samples[:, 8 * RATE_HZ :], EEG[:, 5 * RATE_HZ :], atol=0.02)


def test_channels_all_called_eeg_take_a_map(tmp_path):
    path = write_edf(tmp_path / "x.edf", ["EEG"] * 3)
    assert read_recording(path).info.channels == ("EEG #1", "EEG #2", "EEG #3")
    for channel_map in ("c3, -, T4", "#1=C3,eeg #3=T8"):
        recording = read_recording(path, channel_map=channel_map)
        assert recording.info.channels == ("C3", "T8")
        np.testing.assert_allclose(recording.samples, EEG[[0, 2]], atol=0.02)
    for channel_map, message in [
        ("C3,C4", "2 names"),
        ("C3,C3,C4", "two channels"),
        ("EEG=C3", "no channel"),
    ]:
        with pytest.raises(InputError, match=message):
            read_recording(path, channel_map=channel_map)


def test_pin_c3_of_a_lettered_cap_is_not_taken_for_the_hand_area(tmp_path):
    assert "C3" not in read_recording(write_edf(tmp_path / "x.edf", ["A3", "B3", "C3"])).info.channels


def test_brainvision_names_the_file_it_misses(tmp_path):
    path = WRITERS[".vhdr"](tmp_path / "x.vhdr")
    assert read_recording(path.with_suffix(".eeg")).duration_s == 6
    path.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"needs x\.eeg"):
        read_recording(path)


def test_xdf_skips_empty_streams_and_makes_the_user_choose_between_twins(tmp_path):
    path = write_xdf(
        tmp_path / "x.xdf",
        xdf_stream(1, "Idle", samples=EEG[:, :0]),
        xdf_stream(2),
        xdf_stream(3, samples=-EEG),
        xdf_stream(4, kind="Accelerometer"),
    )
    for stream in (None, "Amp"):
        with pytest.raises(InputError, match=r"several EEG streams.*#2 'Amp'"):
            read_recording(path, stream=stream)
    recording = read_recording(path, stream="#2")
    np.testing.assert_allclose(recording.samples, -EEG, atol=0.02)
    assert "empty: Idle" in notes(recording)


def test_xdf_markers_stay_on_their_samples_across_a_gap_and_a_clock_offset(tmp_path):
    kept = np.r_[0:400, 600:1200]
    stream = xdf_stream(1, samples=EEG[:, kept], stamps=60 + kept / RATE_HZ, offsets=[(60, 40), (65, 40)])
    recording = read_recording(write_xdf(tmp_path / "x.xdf", stream))
    assert np.isnan(recording.samples[:, 400:600]).all()
    np.testing.assert_allclose(recording.samples[:, kept], EEG[:, kept], atol=0.02)
    assert cue_times(recording) == pytest.approx([1, 3.5], abs=0.005)


def test_xdf_stays_in_order_across_a_clock_reset(tmp_path):
    """The amplifier's computer restarts its clock after 3 s; the recorder's clock runs on."""
    times_s = np.arange(EEG.shape[1]) / RATE_HZ
    before, after = [(5000 + t, -4900) for t in (0, 1, 2)], [(10 + t, 90) for t in (3, 4, 5)]
    stream = xdf_stream(1, stamps=times_s + np.where(times_s < 3, 5000, 10), offsets=before + after)
    recording = read_recording(write_xdf(tmp_path / "x.xdf", stream))
    np.testing.assert_allclose(recording.samples, EEG, atol=0.02)
    assert cue_times(recording) == pytest.approx([1, 3.5], abs=0.005)


def test_a_file_over_the_size_limit_is_refused_unread(tmp_path):
    with write_edf(tmp_path / "x.edf").open("r+b") as file:
        file.truncate(MAX_BINARY_BYTES + 1)
    with pytest.raises(InputError, match="limit"):
        read_recording(tmp_path / "x.edf")


def test_too_many_channels_are_refused(tmp_path):
    signals = [edfio.EdfSignal(EEG[0, :RATE_HZ], RATE_HZ, label=f"E{number}") for number in range(513)]
    edfio.Edf(signals).write(tmp_path / "x.edf")
    with pytest.raises(InputError, match="513 channels"):
        read_recording(tmp_path / "x.edf")


def test_xdf_rate_is_measured_when_absent_and_refused_when_false(tmp_path):
    assert read_recording(write_xdf(tmp_path / "x.xdf", xdf_stream(1, rate_hz=0))).info.rate_hz == RATE_HZ
    path = write_xdf(tmp_path / "x.xdf", xdf_stream(1, rate_hz=100))
    with pytest.raises(InputError, match="about 200 samples"):
        read_recording(path)
    assert cue_times(read_recording(path, rate_hz=200)) == pytest.approx([1, 3.5])


def test_a_sessions_own_recording_opens_if_it_is_eeg(tmp_path):
    def write(kind):
        header = raw.encode_header(StreamInfo("s", kind, Origin.SIMULATED, RATE_HZ, NAMES))
        (tmp_path / "s.regrasp").write_bytes(header + raw.encode_samples(EEG, np.arange(1200) / RATE_HZ))
        return tmp_path / "s.regrasp"

    assert read_recording(write(Kind.EEG)).info.origin is Origin.SIMULATED
    with pytest.raises(InputError, match="motion sensors"):
        read_recording(write(Kind.ORIENTATION))


@pytest.mark.parametrize("rate_hz", [0, -1, float("nan"), 10, 1e6])
def test_impossible_rates_are_refused(rate_hz, tmp_path):
    with pytest.raises(InputError, match="Hz"):
        read_recording(write_edf(tmp_path / "x.edf"), rate_hz=rate_hz)


@pytest.mark.parametrize(
    ("name", "channels", "rate_hz", "duration_s", "markers"),
    [
        ("formats/sample.gdf", 4, 256, 380.5, 200),
        ("formats/sub-P001_ses-S001_task-MISwitch_run-001_eeg.xdf", 16, 256, 134.1, 652),
        ("formats/test.bdf", 64, 2048, 1, 1),
        ("formats/test.vhdr", 26, 1000, 7.9, 13),
        ("formats/unicorn.csv", 8, 250, 2, 0),
        ("eegmat/Subject00_1.edf", 19, 500, 182, 0),
    ],
)
def test_real_files_open(real_data, name, channels, rate_hz, duration_s, markers):
    recording = read_recording(real_data / name, rate_hz=250 if name.endswith(".csv") else None)
    assert (len(recording.info.channels), recording.info.rate_hz) == (channels, rate_hz)
    assert (round(recording.duration_s, 1), len(recording.markers)) == (duration_s, markers)


def test_real_files_without_eeg_say_so(real_data):
    for name in ("minimal.xdf", "empty_streams.xdf"):
        with pytest.raises(InputError, match="holds no EEG"):
            read_recording(real_data / "formats" / name)
    assert "does not look like EEG" in notes(read_recording(real_data / "formats/clock_resets.xdf"))


def test_both_openbci_versions_give_one_recording(real_data):
    old, new = map(read_recording, sorted((real_data / "formats").glob("OpenBCI*.txt")))
    assert (old.info.channels, old.info.rate_hz, old.samples[0, 0]) == (new.info.channels, 250, 61379.36)
    np.testing.assert_array_equal(old.samples, new.samples)


@pytest.mark.parametrize("name", ["eegmmidb/S001R04.edf", "formats/test.bdf"])
def test_real_edf_and_bdf_agree_with_mne(real_data, name):
    import mne

    ours, theirs = read_recording(real_data / name), mne.io.read_raw(real_data / name, verbose="error")
    np.testing.assert_allclose(ours.samples, theirs.get_data()[:64] * 1e6, atol=1e-3)
