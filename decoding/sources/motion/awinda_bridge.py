"""Runs an Awinda station through Xsens' SDK, and writes its samples to standard output.

The SDK needs an older Python and NumPy than Regrasp does, so another interpreter runs this file. It
must import nothing of Regrasp, and must work in Python 3.7.

    python awinda_bridge.py check
    python awinda_bridge.py CHANNEL PATIENCE_SECONDS

Each line is a JSON object: {"sdk": python version}, {"sensors": [id], "rate_hz": n},
{"id": id, "counter": n, "q": [w, x, y, z]}, or {"error": cause}. It stops when its input closes.
"""

from __future__ import annotations

import contextlib
import importlib
import json
import os
import platform
import queue
import sys
import threading
import time
from typing import Any

HIGHEST_RATE_HZ = 60
ENOUGH_SENSORS = 5
STRAGGLER_S = 1.0
BACKLOG = 1000


class BridgeError(Exception):
    """The message is one of the causes that Regrasp has words for."""


def tell(**message: Any) -> None:
    sys.stdout.write("\n" + json.dumps(message) + "\n")  # the SDK may have left a line of its own unfinished
    sys.stdout.flush()


def load_sdk() -> Any:
    inner = f"xsensdeviceapi.xsensdeviceapi_py{sys.version_info[0]}{sys.version_info[1]}_64"
    for name in ("xsensdeviceapi", inner):
        with contextlib.suppress(Exception):  # under NumPy 2 the failure is not always an ImportError
            module = importlib.import_module(name)
            if hasattr(module, "XsCallback"):
                return module
    raise BridgeError("no-sdk")


def static(sdk: Any, owner: str, method: str) -> Any:
    """Releases differ in how they spell a static method."""
    return getattr(sdk, f"{owner}_{method}", None) or getattr(getattr(sdk, owner), method)


def must(succeeded: Any, cause: str = "refused") -> None:
    """The SDK reports failure by returning False."""
    if not succeeded:
        raise BridgeError(cause)


def name_of(device_id: Any) -> str:
    return f"{device_id.toInt():08X}"


def make_listener(sdk: Any, joined: set[str], samples: queue.Queue[dict[str, Any]]) -> Any:
    class Listener(sdk.XsCallback):
        """Called on the SDK's threads, with packets that are only lent."""

        def onConnectivityChanged(self, device: Any, state: Any) -> None:
            if device.deviceId().isMtw():
                (joined.add if state == sdk.XCS_Wireless else joined.discard)(name_of(device.deviceId()))

        def onLiveDataAvailable(self, device: Any, packet: Any) -> None:
            if packet.containsOrientation() and packet.containsPacketCounter():
                parts = packet.orientationQuaternion()
                sample = {"counter": int(packet.packetCounter()), "q": [float(parts[i]) for i in range(4)]}
                with contextlib.suppress(queue.Full):
                    samples.put_nowait({"id": name_of(device.deviceId()), **sample})

    return Listener()


def open_station(sdk: Any, control: Any) -> Any:
    ports = [port for port in static(sdk, "XsScanner", "scanPorts")() if port.deviceId().isWirelessMaster()]
    must(ports, "no-station")
    must(len(ports) == 1, "several-stations")
    must(control.openPort(ports[0].portName(), ports[0].baudrate()), "port-busy")
    return control.device(ports[0].deviceId())


def start_radio(sdk: Any, station: Any, channel: int) -> int:
    rates = sorted(int(rate) for rate in station.supportedUpdateRates(sdk.XDI_None))
    must(rates)
    rate_hz = max([rate for rate in rates if rate <= HIGHEST_RATE_HZ] or rates[:1])
    must(station.setUpdateRate(rate_hz))
    if station.isRadioEnabled():
        must(station.disableRadio())
    must(station.enableRadio(channel))
    return rate_hz


def await_sensors(joined: set[str], patience_s: float, stop: threading.Event) -> None:
    """Once measuring, the station takes no newcomers: so wait a little longer even with enough."""
    until_s = time.monotonic() + patience_s
    while len(joined) < ENOUGH_SENSORS and time.monotonic() < until_s and not stop.wait(0.05):
        pass
    stop.wait(min(STRAGGLER_S, patience_s / 4))
    must(joined, "no-sensors")


def stream(sdk: Any, channel: int, patience_s: float, stop: threading.Event) -> None:
    joined: set[str] = set()
    samples: queue.Queue[dict[str, Any]] = queue.Queue(BACKLOG)
    listener = make_listener(sdk, joined, samples)
    with contextlib.ExitStack() as stack:
        control = static(sdk, "XsControl", "construct")()
        stack.callback(control.close)
        station = open_station(sdk, control)
        stack.callback(station.disableRadio)
        stack.callback(station.gotoConfig)
        must(station.gotoConfig())
        station.addCallbackHandler(listener)
        rate_hz = start_radio(sdk, station, channel)
        await_sensors(joined, patience_s, stop)
        must(station.gotoMeasurement())
        sensors = [each for each in control.deviceIds() if each.isMtw()]
        # The station may pass its sensors' packets on as well. A packet that comes twice does no harm.
        for sensor in sensors:
            control.device(sensor).addCallbackHandler(listener)
        tell(sensors=sorted(map(name_of, sensors)), rate_hz=rate_hz)
        while not stop.is_set():
            with contextlib.suppress(queue.Empty):
                tell(**samples.get(timeout=0.1))


def watch_input(stop: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    stop.set()


def main(arguments: list[str]) -> None:
    try:
        sdk = load_sdk()
        if arguments == ["check"]:
            tell(sdk=platform.python_version())
            return
        stop = threading.Event()
        threading.Thread(target=watch_input, args=(stop,), daemon=True).start()
        stream(sdk, int(arguments[0]), float(arguments[1]), stop)
    except BridgeError as error:
        tell(error=str(error))


if __name__ == "__main__":
    main(sys.argv[1:])
