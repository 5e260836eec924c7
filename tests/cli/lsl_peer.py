"""An independent LSL outlet or inlet, from mne-lsl. Run it only where loopback is all there is."""

import sys
import time

import mne
from mne_lsl.lsl import StreamInfo, StreamInlet, StreamOutlet, local_clock, resolve_streams


def publish(path, duration_s, trouble="none"):
    raw = mne.io.read_raw(path, verbose="error")
    volts, rate_hz = raw.get_data().T.astype("float32", order="C"), raw.info["sfreq"]
    info = StreamInfo("Amp", "EEG", len(raw.ch_names), rate_hz, "float32", "amp")
    info.set_channel_names(raw.ch_names)
    info.set_channel_units("volts")
    cues = StreamOutlet(StreamInfo("Cues", "Markers", 1, 0, "string", "cues"))
    outlet = StreamOutlet(info)
    print("Ready at lsl:Amp", file=sys.stderr, flush=True)
    outlet.wait_for_consumers(60)
    began_s = local_clock()
    for first in range(0, int(float(duration_s) * rate_hz), 8):
        due_s = began_s + (first + 7) / rate_hz
        time.sleep(max(0, due_s - local_clock()))
        is_old = trouble == "old" and first > 3 * rate_hz
        outlet.push_chunk(volts[first : first + 8], timestamp=due_s - 5 * is_old)
        if first == 160:
            cues.push_sample(["go"], timestamp=began_s + 0.5)


def listen():
    inlet = StreamInlet(resolve_streams(30, name="Exo")[0])
    inlet.open_stream(10)
    while (words := inlet.pull_sample(5)[0]) != ["START"]:
        assert words == ["PING"]
    print("START", flush=True)
    while (words := inlet.pull_sample(5)[0]) == ["PING"]:
        pass
    print(*words, flush=True)


{"publish": publish, "listen": listen}[sys.argv[1]](*sys.argv[2:])
