"""What can be said about LSL without opening a socket."""

import configparser
import sys

import numpy as np
import pytest

from decoding.errors import InputError
from decoding.sources.lsl import (
    EEG_TYPES,
    StreamEntry,
    choose_stream,
    configuration,
    load_pylsl,
    with_selectors,
)
from decoding.sources.lsl_clock import Pull, SampleClock, measure_timing
from decoding.sources.rates import settle_rate


def entry(uid, name="Amp", kind="EEG", host="pc", source_id=""):
    return StreamEntry(name, kind, 8, 250.0, host, source_id, uid, is_text=False, selector=name)


def pulls(stamps, rate_hz=250, size=10):
    return [
        Pull(np.zeros((1, size)), stamps[start : start + size], 50 + (start + size) / rate_hz)
        for start in range(0, len(stamps), size)
    ]


def test_lsl_stays_on_this_computer_whatever_file_is_named(monkeypatch):
    monkeypatch.setenv("LSLAPICFG", "missing.cfg")
    settings = configparser.ConfigParser()
    settings.read_string(configuration(network=False))
    assert settings["multicast"]["ResolveScope"] == "machine"
    assert settings["multicast"]["ListenAddress"] == "127.0.0.1"
    assert settings["multicast"]["MachineAddresses"] == settings["lab"]["KnownPeers"] == "{127.0.0.1}"
    assert settings["ports"]["IPv6"] == "disable"


def test_the_network_option_widens_the_scope_or_defers_to_the_labs_file(monkeypatch):
    monkeypatch.delenv("LSLAPICFG", raising=False)
    assert "ResolveScope = site" in configuration(network=True)
    monkeypatch.setenv("LSLAPICFG", "lab.cfg")
    assert configuration(network=True) is None


def test_a_missing_library_gives_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "pylsl", None)
    with pytest.raises(InputError, match="pip install"):
        load_pylsl()


@pytest.mark.parametrize(
    ("twin", "selector"),
    [
        (entry("bb", source_id="SN2"), "Amp@SN2"),
        (entry("bb", host="ward"), "Amp@ward"),
        (entry("bb"), "Amp@bb"),
    ],
)
def test_twins_must_be_chosen_between_and_can_be(twin, selector):
    seen = with_selectors([entry("aa"), twin])
    for name in (None, "Amp"):
        with pytest.raises(InputError, match=selector):
            choose_stream(seen, name, EEG_TYPES, "EEG")
    assert [choose_stream(seen, each.selector, EEG_TYPES, "EEG").uid for each in seen] == ["aa", "bb"]


def test_eeg_is_told_from_an_accelerometer_of_the_same_name():
    seen = with_selectors([entry("aa", kind="Accelerometer"), entry("bb")])
    assert choose_stream(seen, "Amp", EEG_TYPES, "EEG").uid == "bb"
    assert choose_stream(seen[:1], None, EEG_TYPES, "EEG") is None


@pytest.mark.parametrize(("origin", "per_second"), [(0, 1), (1.7e9, 1), (1.7e12, 1000), (5, 0)])
def test_signal_time_is_the_same_whatever_the_stamps_count(origin, per_second):
    stream = pulls(origin + np.arange(500) / 250 * per_second)
    timing = measure_timing(stream)
    assert timing.measured_hz == pytest.approx(250, rel=1e-3)
    clock = SampleClock(250, timing)
    np.testing.assert_allclose(np.hstack([clock.times_s(pull) for pull in stream]), np.arange(500) / 250)


@pytest.mark.parametrize(
    ("jitter_s", "jump_s", "skipped_s"),
    [(0, 0.004, 0.004), (0.001, 0.1, 0), (0.001, 0.6, 0.6), (0, 3600, 0), (0, -3600, 0)],
)
def test_a_loss_is_a_jump_but_jitter_and_a_clock_reset_are_not(jitter_s, jump_s, skipped_s):
    stamps = np.arange(500) / 250 + np.random.default_rng(0).uniform(0, jitter_s, 500)
    clock = SampleClock(250, measure_timing(pulls(stamps)))
    stamps[305:] += jump_s
    times_s = np.hstack([clock.times_s(pull) for pull in pulls(stamps)])
    assert times_s[-1] == pytest.approx(499 / 250 + skipped_s)


def test_stamps_made_from_a_wrong_rate_are_not_believed():
    assert measure_timing(pulls(np.arange(500) / 250, rate_hz=500)).measured_hz == pytest.approx(500)


def test_rates_are_tidied_measured_or_refused():
    assert settle_rate("Amp", 1000.012, 999.7) == (1000, [])
    assert settle_rate("Amp", 0, 249.6)[0] == 250
    assert settle_rate("Amp", 250, 501, override_hz=500)[0] == 500
    with pytest.raises(InputError, match=r"250 Hz.*501"):
        settle_rate("Amp", 250, 501)
