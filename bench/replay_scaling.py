"""Time and memory of `ambula replay`, for a recording and for one ten times as long."""

import tempfile
from pathlib import Path

from program import ambula


def main(folder: Path) -> None:
    model, recording = folder / "model", folder / "recording.edf"
    ambula("simulate", "-o", recording, "--sampling-rate", 512)
    ambula("train", recording, "--decoder", "tangent", "--window", 1, "-o", model)
    costs = []
    for n_trials in (25, 250):
        flags = ["--trials", n_trials, "--sampling-rate", 512, "--seed", 1]
        length_s = ambula("simulate", "-o", recording, *flags).result["n_samples"] / 512
        command = ["replay", recording, "--model", model, "--decisions", folder / "decisions.tsv"]
        best = min((ambula(*command) for _ in range(3)), key=lambda outcome: outcome.cpu_s)
        costs.append((length_s, best.cpu_s, best.peak_mb))
        print(f"{length_s:6.0f} s of EEG: {best.cpu_s:5.2f} s of CPU, {best.peak_mb:.1f} MB")
    length, time, memory = (long / short for short, long in zip(*costs, strict=True))
    print(
        f"{length:.1f} times the length: {time:.1f} times the time, {memory:.2f} times the memory"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
