"""Publishes as the vendors' LSL apps do. Run it only where loopback is all there is.

Its argument is a .npy file of C3, Cz and C4 at 128 Hz, in microvolts. Each stream starts from the
top for each new client. A marker belongs to the sample at 2 s.
"""

import os
import signal
import sys
import threading
import time

import numpy as np
from mne_lsl.lsl import StreamInfo, StreamOutlet, local_clock

RATE_HZ, CHUNK = 128, 4
EEG_UV = np.load(sys.argv[1])
CAP = [{"label": name, "type": "EEG", "unit": "microvolts"} for name in ("C3", "Cz", "C4")]
COUNTER = {"label": "SampleCounter", "type": "SampleCounter"}


def outlet(name, kind="EEG", channels=CAP, dtype="float32", rate_hz=RATE_HZ, source_id=None):
    info = StreamInfo(name, kind, len(channels), rate_hz, dtype, source_id or f"{name} {kind}")
    parent = info.desc.append_child("channels")
    for channel in channels:
        node = parent.append_child("channel")
        for key, value in channel.items():
            node.append_child_value(key, value)
    return StreamOutlet(info)


def text_markers(name):
    markers = outlet(name, "Markers", [{}], "string", 0)
    return lambda first, stamp_s: first == 2 * RATE_HZ and markers.push_sample(["go"], stamp_s)


def regular_markers(name):
    markers = outlet(name, "Marker", [{}])

    def push(first, stamp_s):
        chunk = np.zeros((CHUNK, 1), "float32")
        chunk[:2] = 3 * (first == 2 * RATE_HZ)
        markers.push_chunk(chunk, stamp_s + (CHUNK - 1) / RATE_HZ)

    return push


def pedal_app(name):
    """Forks an app that opens its outlet at a first line, and sends a marker for each later one."""
    reader, writer = os.pipe()
    if pid := os.fork():
        return pid, open(writer, "w", buffering=1)
    os.close(writer)
    with open(reader) as lines:
        if lines.readline():
            markers = outlet(name, "Markers", [{}], "string", 0)
        for stamp_s in lines:
            markers.push_sample(["held"], float(stamp_s))
    os._exit(0)


def pedal_markers(name):
    """Until 4 s its markers are 5 s old. It is then started again, and they are on time.

    Each start is a process, since liblsl may keep a closed outlet's links open until its own end.
    """
    apps = [pedal_app(name), pedal_app(name)]
    print(file=apps[0][1])

    def push(first, stamp_s):
        if first == 4 * RATE_HZ:
            os.kill(apps.pop(0)[0], signal.SIGKILL)
            print(file=apps[0][1])
        if first % 16 == 0:
            print(stamp_s - 5 * (first < 4 * RATE_HZ), file=apps[0][1])

    return push


PEDAL = pedal_markers("Pedal-Markers")  # It forks, so it comes before any thread.


def publish(eeg, shape=None, clock=None, mark=None, late=False, lost=0):
    """A chunk is stamped as it is pushed, unless `clock` makes a stamp from its time."""
    shape = shape or (lambda chunk, numbers: chunk.astype("float32"))

    def work():
        while True:
            while not eeg.has_consumers:
                time.sleep(0.02)
            began_s, began_unix_s = local_clock(), time.time()
            for first in range(0, len(EEG_UV), CHUNK):
                last_s = (first + CHUNK - 1) / RATE_HZ
                delay_s = 0.13 if late and first % RATE_HZ == RATE_HZ // 2 else 0
                time.sleep(max(0, began_s + last_s + delay_s - local_clock()))
                if not eeg.has_consumers:
                    break
                if 0 <= first - 4 * RATE_HZ < lost:
                    continue
                stamp_s = clock(last_s, began_unix_s) if clock else local_clock()
                if mark:
                    mark(first, stamp_s - (CHUNK - 1) / RATE_HZ)
                numbers = np.arange(first, first + CHUNK)[:, None]
                eeg.push_chunk(shape(EEG_UV[first : first + CHUNK], numbers), stamp_s)

    threading.Thread(target=work, daemon=True).start()


def with_counter(chunk, numbers):
    return np.hstack([chunk, numbers]).astype("float32")


def with_status(chunk, numbers):
    return np.hstack([chunk, 90 + numbers % 7, numbers // 64 % 2, numbers**0]).astype("float32")


def as_int16(chunk, numbers):
    return np.round(chunk / 0.1).astype("int16")


def unix_time_then_old(time_s, began_unix_s):
    return began_unix_s + time_s - 5 * (time_s > 4)


STATUS = [
    {"label": kind, "type": kind}
    for kind in ("Link Quality", "Digital IOs", "Validation Indicator")
]
SCALED = [channel | {"scaling_factor": "0.1"} for channel in CAP]

publish(outlet("eego"), late=True)
publish(outlet("eego lossy"), lost=16)
publish(outlet("LiveAmp", channels=[*CAP, COUNTER]), with_counter, late=True)
publish(outlet("LiveAmp lossy", channels=[*CAP, COUNTER]), with_counter, lost=CHUNK)
publish(outlet("g.Nautilus", channels=CAP + STATUS), with_status)
publish(
    outlet("BrainAmp", channels=SCALED, dtype="int16"),
    as_int16,
    mark=text_markers("BrainAmp-Markers"),
)
publish(outlet("Muse"), clock=unix_time_then_old, mark=text_markers("Markers"))
publish(
    outlet("openvibeSignal", "signal"),
    clock=lambda time_s, _: time_s,
    mark=text_markers("openvibeMarkers"),
)
publish(outlet("NIC-EEG"), mark=text_markers("NIC-Markers"))
publish(outlet("obci_eeg1"), mark=regular_markers("obci_eeg2"))
publish(outlet("Twin", source_id="left"))
publish(outlet("Pedal"), mark=PEDAL)
IDLE = [
    outlet("Muse", "ACC", [{}] * 3, rate_hz=52),
    outlet("Muse", "PPG", [{}] * 3, rate_hz=64),
    outlet("Twin", source_id="right"),
]
print("Ready at lsl:", file=sys.stderr, flush=True)
time.sleep(600)
