"""Shows the cues and the bar of `ambula run --lsl-out NAME`. Its argument is NAME."""

import sys

from pylsl import StreamInlet, resolve_byprop

WIDTH = 40


def inlet(ending: str) -> StreamInlet:
    found = StreamInlet(resolve_byprop("name", f"{sys.argv[1]}-{ending}")[0])
    found.open_stream()
    return found


events, feedback = inlet("events"), inlet("feedback")
cue, bar = "", 0.0
while True:
    event, _ = events.pull_sample(timeout=1 / 60)
    text = event[0] if event else ""
    if text == "end run":
        break
    if text.startswith("phase "):
        cue = text.partition(": ")[2]
    if text.startswith(("fault", "disarmed", "paused")):
        cue = "Please wait"
    while (values := feedback.pull_sample(timeout=0)[0]) is not None:
        bar = values[0]
    print(f"\r[{'#' * round(WIDTH * bar):{WIDTH}}] {cue:60}", end="", flush=True)
print()
