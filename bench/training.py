"""The wall time and the peak memory of `ambula train` with its defaults, on simulated EEG."""

import statistics
import tempfile
import time
from pathlib import Path

from program import ambula, print_head, print_row

N_ROUNDS = 3

if __name__ == "__main__":
    print_head("Trials a class", "Wall time, s", "CPU time, s", "Peak memory, MB")
    with tempfile.TemporaryDirectory() as scratch:
        recording, model = Path(scratch) / "a.edf", Path(scratch) / "model"
        for n_trials in (20, 200):
            ambula("simulate", "-o", recording, "--trials", n_trials)
            rounds = []
            for _ in range(N_ROUNDS):
                began_s = time.monotonic()
                outcome = ambula("train", recording, "-o", model)
                rounds.append((time.monotonic() - began_s, outcome.cpu_s, outcome.peak_mb))
            print_row(n_trials, *map(statistics.median, zip(*rounds, strict=True)))
