"""What `auto` costs on a large cap, and whether it keeps its accuracy there.

The dense caps are simulated: each channel is a local mixture of the simulated person's 32, with
noise of its own. Any earlier program that is given as an argument is measured in the same run.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np

from physionet_data import PEER_SCORES, files
from program import PROGRAM, ambula, print_head, print_row

N_CHANNELS = (64, 128, 256)
RATE_HZ = 512
SPREAD_M = 0.03
NOISE_V = 1e-6


def write_dense_cap(sparse: Path, n_channels: int, path: Path) -> float:
    """Returns the recording's length in seconds."""
    raw = mne.io.read_raw(sparse, preload=True, verbose="error")
    known = mne.channels.make_standard_montage("colin27_1005").get_positions()["ch_pos"]
    raw.pick([name for name in raw.ch_names if name in known])
    dense = mne.channels.make_standard_montage(f"biosemi{n_channels}").get_positions()["ch_pos"]
    sources = np.array([known[name] for name in raw.ch_names])
    apart_m = np.linalg.norm(np.array(list(dense.values()))[:, None] - sources, axis=2)
    weights = np.exp(-((apart_m / SPREAD_M) ** 2) / 2)
    samples = weights / weights.sum(axis=1, keepdims=True) @ raw.get_data()
    samples += NOISE_V * np.random.default_rng(0).standard_normal(samples.shape)
    names = [f"E{number}" for number in range(1, n_channels + 1)]
    cap = mne.io.RawArray(samples, mne.create_info(names, RATE_HZ, "eeg"), verbose="error")
    events = raw.annotations
    cap.set_annotations(mne.Annotations(events.onset, events.duration, events.description))
    cap.save(path, overwrite=True, verbose="error")
    return float(cap.times[-1])


def dense_caps(programs: list[Path], folder: Path) -> None:
    print_head(
        "Program", "Channels", "EEG, s", "Training, s of CPU", "Peak, MB", "Replay, % of a core"
    )
    sparse, cap, model = folder / "sparse.edf", folder / "cap_raw.fif", folder / "model"
    ambula("simulate", "-o", sparse, "--trials", 3, "--sampling-rate", RATE_HZ)
    for n_channels in N_CHANNELS:
        length_s = write_dense_cap(sparse, n_channels, cap)
        for program in programs:
            training = ambula("train", cap, "-o", model, program=program)
            replay = ambula("replay", cap, "--model", model, program=program)
            costs = (training.cpu_s, round(training.peak_mb), 100 * replay.cpu_s / length_s)
            print_row(program, n_channels, round(length_s), *costs)


def physionet(programs: list[Path], folder: Path) -> None:
    print_head("Program", "Task", "Accuracy, 27", "Accuracy, 64", "CPU, 27", "CPU, 64", "Ratio")
    for task, people in PEER_SCORES.items():
        for program in programs:
            accuracies, costs_s = [], []
            for channels in ("sensorimotor27", "all"):
                flags = ["--recipe", f"physionet-{task}", "--channels", channels]
                runs = [[*files(person, task), *flags] for person in people]
                scores = [ambula("evaluate", *run, program=program).result for run in runs]
                accuracies.append(statistics.mean(score["balanced_accuracy"] for score in scores))
                costs_s.append(ambula("train", *runs[0], "-o", folder / "m", program=program).cpu_s)
            print_row(program, task, *accuracies, *costs_s, costs_s[1] / costs_s[0])


if __name__ == "__main__":
    compared = [PROGRAM, *map(Path, sys.argv[1:])]
    with tempfile.TemporaryDirectory() as scratch:
        dense_caps(compared, Path(scratch))
        physionet(compared, Path(scratch))
