"""Listens to a run's outlets with pylsl. Run it only where loopback is all there is."""

import json

from pylsl import StreamInlet, local_clock, resolve_byprop

events, feedback = (
    StreamInlet(resolve_byprop("name", f"Lab-{ending}", timeout=60)[0])
    for ending in ("events", "feedback")
)
for inlet in (events, feedback):
    inlet.open_stream(60)
labels = feedback.info().get_channel_labels()
print("listening", flush=True)
heard = []
while not heard or heard[-1][0] != "end run":
    (text,), stamp_s = events.pull_sample(60)
    heard.append((text, stamp_s, local_clock()))
samples, stamps_s = feedback.pull_chunk(max_samples=10_000)
rows = [dict(zip(labels, values, strict=True)) for values in samples]
print(json.dumps({"events": heard, "feedback": rows, "stamps_s": stamps_s}))
