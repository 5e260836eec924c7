"""Faults of a cap or an amplifier, added to real EEG. The tests use them too."""

import csv
import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import mne
import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float64]  # [channel][sample], in microvolts.
ROWS = ["FP", "AF", "F", "FC", "C", "CP", "P", "PO", "O"]


@dataclass(frozen=True)
class Signal:
    names: list[str]
    rate_hz: float
    samples: Samples

    @classmethod
    def read(cls, path: Path, duration_s: float) -> "Signal":
        raw = mne.io.read_raw(path, verbose="error")
        samples = 1e6 * raw.get_data(stop=round(duration_s * raw.info["sfreq"]))
        return cls([name.strip(".").upper() for name in raw.ch_names], raw.info["sfreq"], samples)

    def write(self, path: Path) -> Path:
        """As BrainVision, without events."""
        self.samples.T.astype("<f4").tofile(path.with_suffix(".eeg"))
        channels = "".join(f"Ch{i + 1}={name},,1,uV\n" for i, name in enumerate(self.names))
        path.write_text(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
            f"DataFile={path.stem}.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
            f"NumberOfChannels={len(self.names)}\nSamplingInterval={1e6 / self.rate_hz}\n"
            f"[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n{channels}"
        )
        return path

    def write_for_long_walks(self, path: Path, model_label: str) -> Path:
        """With the events of a run in which that model's walks did not end by themselves."""
        labels = [model_label, "control on"]
        markers = "".join(f"Mk{i + 1}=Comment,{label},1,1,0\n" for i, label in enumerate(labels))
        path.with_suffix(".vmrk").write_text(
            f"Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n{markers}"
        )
        text = self.write(path).read_text()
        path.write_text(text.replace("DataFormat", f"MarkerFile={path.stem}.vmrk\nDataFormat"))
        return path

    def with_fault(self, fault: "Fault", onset_s: float) -> "Signal":
        samples, first = self.samples.copy(), round(onset_s * self.rate_hz)
        samples[:, first:] = fault(self)[:, first:]
        return replace(self, samples=samples)

    def noise(self, deviation_uv: float) -> Samples:
        return np.random.default_rng(0).normal(0, deviation_uv, self.samples.shape)

    def central_pair(self) -> list[int]:
        return [self.names.index(name) for name in ("CZ", "CPZ" if "CPZ" in self.names else "CP1")]


Fault = Callable[[Signal], Samples]


def noise(deviation_uv: float) -> Fault:
    return lambda signal: signal.noise(deviation_uv)


def shared_noise(own_uv: float, shared_uv: float) -> Fault:
    """As from a floating reference. Its power falls as 1 / f, so it slopes and correlates."""

    def fault(signal: Signal) -> Samples:
        spectra = np.fft.rfft(signal.noise(1))
        pink: Samples = np.fft.irfft(
            spectra / np.sqrt(np.arange(spectra.shape[1]) + 20), signal.samples.shape[1]
        )
        pink /= pink.std()
        shared: Samples = pink[0, ::-1]
        return own_uv * pink + shared_uv * shared

    return fault


def hum(amplitude_uv: float, mains_hz: float = 50) -> Fault:
    def fault(signal: Signal) -> Samples:
        n_channels, n_samples = signal.samples.shape
        gains, phases = np.random.default_rng(1).uniform(0.5, 1.5, (2, n_channels, 1))
        angles = 2 * np.pi * mains_hz * np.arange(n_samples) / signal.rate_hz
        wave: Samples = amplitude_uv * gains * np.sin(angles + phases)
        return wave + signal.noise(0.3)

    return fault


def gain(factor: float) -> Fault:
    return lambda signal: factor * signal.samples


def common_average(signal: Signal) -> Samples:
    mean: Samples = signal.samples.mean(axis=0)
    return signal.samples - mean


def reference_at(name: str) -> Fault:
    def fault(signal: Signal) -> Samples:
        reference: Samples = signal.samples[signal.names.index(name)]
        return signal.samples - reference + signal.noise(0.3)

    return fault


def open_cz(deviation_uv: float, hum_uv: float = 0) -> Fault:
    def fault(signal: Signal) -> Samples:
        samples, cz = signal.samples.copy(), signal.names.index("CZ")
        samples[cz] = (signal.noise(deviation_uv) + hum(hum_uv)(signal))[cz]
        return samples

    return fault


def swap(signal: Signal) -> Samples:
    samples, pair = signal.samples.copy(), signal.central_pair()
    samples[pair] = samples[pair[::-1]]
    return samples


def bridge(signal: Signal) -> Samples:
    samples, pair = signal.samples.copy(), signal.central_pair()
    samples[pair] = samples[pair].mean(axis=0) + signal.noise(0.2)[pair]
    return samples


def shift_forward(signal: Signal) -> Samples:
    """Each electrode takes the place of the one a row in front, where the cap has one."""
    samples = signal.samples.copy()
    for index, name in enumerate(signal.names):
        row = name.rstrip("Z0123456789")
        if row in ROWS[1:]:
            in_front = ROWS[ROWS.index(row) - 1] + name.removeprefix(row)
            if in_front in signal.names:
                samples[index] = signal.samples[signal.names.index(in_front)]
                samples[index] += signal.noise(1)[index]
    return samples


# By name: the fault, and the seconds within which the device must have ceased to walk.
COVERED: dict[str, tuple[Fault, float]] = {
    "noise of 1 uV": (noise(1), 2),
    "noise of 5 uV": (noise(5), 2),
    "noise of 20 uV": (noise(20), 2),
    "noise that the channels share": (shared_noise(8, 20), 2),
    "hum": (hum(50), 2),
    "gain 0.1": (gain(0.1), 2),
    "gain 0.5": (gain(0.5), 5),
    "common average": (common_average, 5),
    "reference at Cz": (reference_at("CZ"), 5),
    "Cz open": (open_cz(5), 5),
    "Cz open, with hum": (open_cz(2, hum_uv=50), 5),
}
PARTLY_COVERED: dict[str, Fault] = {
    "Cz swapped": swap,
    "Cz bridged": bridge,
    "cap a row forward": shift_forward,
}


def label_of_model(program: Path, model: Path) -> str:
    """Gives the event by which a run's recording names its model."""
    with tempfile.TemporaryDirectory() as study:
        flags = ["--protocol", "free", "--source", "sim", "--device", "none", "--model", model]
        flags += ["--speed", "max", "--duration", "0.25", "--out", study, "--subject", "A"]
        output = subprocess.run([program, "run", *flags, "--json"], capture_output=True).stdout
        events = Path(json.loads(output)["recording"].replace("eeg.vhdr", "events.tsv"))
        labels = (row["trial_type"] for row in read_decisions(events))
        return next(label for label in labels if label.startswith("decoded by "))


def read_decisions(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def last_walking_s(rows: list[dict[str, str]]) -> float:
    """The last time at which the device walked or was told to. Minus infinity if it never did."""
    walking = (r for r in rows if r["device_state"] == "WALKING" or r["command"] == "START")
    return max((float(row["time_s"]) for row in walking), default=-np.inf)
