from dataclasses import replace

import numpy as np
import pytest
from mne.time_frequency import psd_array_welch

from decoding.biomarkers.analysis import analyse
from decoding.biomarkers.resting import band_power, clean_spectrum, symmetry_index
from decoding.sources.eeg.files import read_recording
from tests.decoding.biomarkers.planting import add_rhythm, noise, recording, row

PAIRS = ("F3", "C3", "P3", "F4", "C4", "P4")


def half_on_the_right(seconds=120, rate_hz=128.0):
    left = noise(seconds, PAIRS[:3], rate_hz, uv=20).samples
    return recording(np.vstack([left, left / 2]), PAIRS, rate_hz)


@pytest.mark.parametrize("rate_hz", [64.0, 160.0, 250.3, 1000.0])
def test_one_hemisphere_at_half_amplitude_gives_0_6(rate_hz):
    assert analyse(half_on_the_right(60, rate_hz)).bsi == pytest.approx(0.6, abs=1e-6)


def test_independent_hemispheres_of_equal_power_are_nearly_symmetric():
    assert analyse(noise(480, PAIRS)).bsi < 0.04


def test_unpaired_channels_do_not_count():
    eeg = half_on_the_right()
    extra = recording(
        np.vstack([eeg.samples, noise(120, ["T7", "Cz"], uv=60, seed=1).samples]), [*PAIRS, "T7", "Cz"]
    )
    assert analyse(extra).bsi == pytest.approx(0.6)


def test_offset_drift_artifacts_and_gaps_leave_the_answer():
    eeg = half_on_the_right(rate_hz=500.0)
    row(eeg, "C4")[:] += 40_000 + np.linspace(0, 3000, eeg.samples.shape[1])
    row(eeg, "F4")[20_000:20_500] += 800 * np.hanning(500)
    eeg.samples[:, 40_000:41_000] = np.nan
    found = analyse(eeg)
    assert found.bsi == pytest.approx(0.6, abs=0.01)
    assert 0.05 < found.spectrum.dropped_share < 0.25


@pytest.mark.parametrize("fault", [0.0, np.nan, 50.0])
def test_a_dead_or_wild_channel_is_left_out_with_its_mirror(fault):
    eeg = half_on_the_right()
    row(eeg, "P4")[:] *= fault
    found = analyse(eeg)
    assert (found.left_out, found.bsi) == (("P4",), pytest.approx(0.6))


def test_the_limit_is_relaxed_when_it_would_leave_too_little():
    eeg = noise(120, PAIRS)
    for second in range(0, 120, 4):
        eeg.samples[second // 4 % 6, second * 128 : (second + 4) * 128] *= 2.2
    spectrum = clean_spectrum(eeg)
    assert spectrum.variance_limit > 1.5
    assert spectrum.dropped_share <= 0.75


def test_band_ratios_follow_from_planted_amplitudes():
    eeg = noise(60, ["C3", "C4"], uv=0.01)
    for name in ("C3", "C4"):
        for hz, uv in ((2.5, 20), (6, 10), (10, 10), (20, 5)):
            add_rhythm(eeg, name, hz, uv=uv)
    power = band_power(clean_spectrum(eeg))
    delta, theta, alpha, beta = 400 / 13, 100 / 16, 100 / 16, 25 / 72  # amplitude² over the band's bins
    assert power.dar == pytest.approx(delta / alpha, rel=0.01)
    assert power.pri == pytest.approx((delta + theta) / (alpha + beta), rel=0.01)
    assert power.relative["delta"] == pytest.approx(delta / (delta + theta + alpha + beta), rel=0.01)


def test_the_spectrum_agrees_with_mne():
    eeg = noise(60, ["C3", "C4"], seed=3)
    spectrum = clean_spectrum(eeg)
    assert spectrum.dropped_share == 0
    theirs, _ = psd_array_welch(
        eeg.samples, 128, 1, 30, n_fft=512, n_overlap=256, window="hamming", verbose="error"
    )
    np.testing.assert_allclose(spectrum.within(1, 30), theirs, rtol=0.01)


@pytest.mark.parametrize(
    ("eeg", "missing", "cause"),
    [
        (noise(60, ["C3", "Cz", "P4"]), {"bsi"}, "channels"),
        (noise(60, ["one", "two"]), {"bsi"}, "channels"),
        (noise(60, PAIRS, 56.0), {"dar", "pri", "relative_power", "band_power"}, "rate"),
        (noise(60, PAIRS, 50.0), {"bsi", "dar", "pri", "relative_power", "band_power"}, "rate"),
        (noise(19, PAIRS), {"bsi", "dar", "pri", "relative_power", "band_power"}, "duration"),
        (noise(0.02, PAIRS), {"bsi", "dar", "pri", "relative_power", "band_power"}, "duration"),
        (noise(60, PAIRS, uv=0), {"bsi", "dar", "pri", "relative_power", "band_power"}, "channels"),
    ],
)
def test_what_cannot_be_measured_is_missing_with_its_cause(eeg, missing, cause):
    found = analyse(eeg)
    assert {key: why.cause for key, why in found.missing.items()} == dict.fromkeys(missing, cause)
    assert (found.bsi is None, found.power is None) == ("bsi" in missing, "dar" in missing)


def test_real_resting_eeg_is_in_the_healthy_range_and_shows_a_planted_lesion(real_data):
    eeg = read_recording(real_data / "eegmat" / "Subject00_1.edf")
    assert 0.02 < analyse(eeg).bsi < 0.2
    gains = np.array([[0.5 if name[-1] in "2468" else 1.0] for name in eeg.info.channels])
    assert symmetry_index(clean_spectrum(replace(eeg, samples=eeg.samples * gains))) == pytest.approx(
        0.6, abs=0.06
    )
