"""Each driver against its device's firmware, on a clock of our own."""

import pytest

from game.stimulation.devices import MODELS, DeviceKind
from game.stimulation.emulators import Failure
from game.stimulation.emulators.port import FIRMWARES
from game.stimulation.status import Fault
from tests.game.stimulation.rig import FIXED, FOLLOW, KINDS, LEFT, RIGHT, SEQUENCE, Rig, prescribe
from tests.game.stimulation.test_wire import three, two

MODE1 = (DeviceKind.REHASTIM1, DeviceKind.MOTIONSTIM8)
FAULTS = {
    Failure.UNPLUGGED: Fault.PORT_LOST,
    Failure.BLOCKED: Fault.PORT_LOST,
    Failure.SILENT: Fault.DEVICE_SILENT,
    Failure.GARBLED: Fault.DEVICE_SILENT,
    Failure.REFUSES: Fault.DEVICE_REFUSED,
    Failure.BUSY: Fault.DEVICE_REFUSED,
    Failure.REBOOT: Fault.DEVICE_SILENT,
    Failure.ELECTRODE: Fault.ELECTRODE,
    Failure.EMERGENCY_SWITCH: Fault.EMERGENCY_SWITCH,
    Failure.MODULE: Fault.DEVICE_ERROR,
}
REPORTED = [
    (kind, failure)
    for kind in KINDS
    for failure in FIRMWARES[kind]().failures
    if not (kind in MODE1 and failure is Failure.EMERGENCY_SWITCH)
]


@pytest.mark.parametrize("kind", KINDS)
def test_the_record_and_the_screen_match_what_the_device_delivered(kind):
    top = MODELS[kind].channels
    rig = Rig(kind).ready(SEQUENCE, prescribe("1:right:13.7", "2:right:10", f"{top}:right:16", "3:left:30"))
    rig.play(4.5, RIGHT, True)
    delivered = {1: {2.0: 12, 1.0: 13, 0.5: 13.5}[MODELS[kind].step_ma], top: 16}
    assert {flow.number: flow.current_ma for flow in rig.status.flowing} == delivered
    assert {pulse.channel: pulse.current_ma for pulse in rig.pulses[-2:]} == delivered
    rig.play(8, RIGHT, True)
    (burst,) = rig.audit("burst")
    for channel in burst["channels"]:
        pulses = [pulse for pulse in rig.pulses if pulse.channel == channel["number"]]
        assert channel["pulses"] == len(pulses) == pytest.approx(180, abs=1)
        assert channel["charge_mc"] == pytest.approx(sum(p.current_ma * p.width_us for p in pulses) / 1e6)
    assert {pulse.channel for pulse in rig.pulses} == {1, 2, top}
    assert {pulse.net_charge_nc for pulse in rig.pulses} == {0}


@pytest.mark.parametrize(("kind", "failure"), REPORTED)
def test_each_failure_latches_its_fault_until_armed_again(kind, failure):
    rig = Rig(kind).ready(FOLLOW)
    rig.play(0.5, LEFT, True)
    rig.firmware.fail(failure, rig.clock())
    count = len(rig.pulses)
    rig.play(1.2, LEFT, True)
    vague = kind in MODE1 and failure is Failure.ELECTRODE
    assert (rig.status.fault, rig.status.armed) == (Fault.DEVICE_REFUSED if vague else FAULTS[failure], False)
    rig.firmware.failure = None
    rig.play(1)
    rig.play(1, LEFT, True)
    assert len(rig.pulses) <= count + 1
    rig.arm()
    rig.play(0.5)
    rig.play(0.5, LEFT, True)
    assert len(rig.pulses) > count + 20


@pytest.mark.parametrize("kind", [DeviceKind.REHASTIM2, DeviceKind.REHAMOVE3, DeviceKind.P24])
def test_a_restart_while_waiting_for_the_trigger_is_noticed(kind):
    rig = Rig(kind).ready()
    rig.play(3, LEFT)
    assert rig.status.ready
    rig.firmware.fail(Failure.REBOOT, rig.clock())
    rig.play(2, LEFT)
    rig.play(1, LEFT, True)
    assert (rig.pulses, rig.status.fault) == ([], Fault.DEVICE_RESTARTED)


@pytest.mark.parametrize("kind", KINDS)
def test_a_device_switched_off_between_trials_is_noticed_and_cannot_be_armed(kind):
    rig = Rig(kind).ready()
    rig.wait(120)
    assert rig.status.ready
    rig.firmware.fail(Failure.SILENT, rig.clock())
    rig.wait(1.1)
    assert rig.status.fault is Fault.DEVICE_SILENT
    rig.arm()
    assert not (rig.status.armed)
    assert not (rig.status.connected)


@pytest.mark.parametrize("kind", KINDS)
def test_opening_stops_what_a_crashed_program_left_running(kind):
    firmware = FIRMWARES[kind]()
    firmware.receive(b"", 99.5)
    if kind in MODE1:
        firmware.receive(bytes.fromhex("80 00 20 00 70 30 A0 02 2C 14"), 99.5)
    else:
        firmware.receive(
            two("init ack") + two("list") + two("start") + three("mid init") + three("update"), 99.5
        )
    rig = Rig(kind, firmware)
    rig.wait(5)
    assert rig.status.connected
    assert 99.9 < rig.pulses[-1].time_s <= 100


@pytest.mark.parametrize("kind", KINDS)
def test_no_device_is_ever_left_to_run_by_itself(kind):
    rig = Rig(kind).ready(FIXED)
    rig.play(1, LEFT, True)
    count = len(rig.pulses)
    rig.firmware.receive(b"", rig.clock() + 60)
    assert len(rig.pulses) == count > 30
