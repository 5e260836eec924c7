"""Reads simulated 64-channel, 2048 Hz recordings beside MNE, and replays an hour of one.

It needs 5 GB of disk. Times are CPU time, with the files in the page cache.
"""

import tempfile
import time
from pathlib import Path

import mne
import numpy as np

from program import ambula

RATE_HZ = 2048
EXTENSIONS = (".edf", ".bdf", ".gdf", ".vhdr")


def write_noise(path: Path, names: list[str], length_s: int) -> None:
    """As BrainVision, with rest and move in turn."""
    random = np.random.default_rng(1)
    minute = random.normal(0, 200, (60 * RATE_HZ, len(names))).astype("<i2")
    with path.with_suffix(".eeg").open("wb") as data:
        for _ in range(length_s // 60):
            minute.tofile(data)
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(names)}\n"
        f"SamplingInterval={1e6 / RATE_HZ}\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n"
        + "".join(f"Ch{c + 1}={name},,0.1,uV\n" for c, name in enumerate(names))
    )
    path.with_suffix(".vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        + "".join(
            f"Mk{i + 1}=Comment,{('rest', 'move')[i % 2]},{1 + i * 5 * RATE_HZ},{4 * RATE_HZ},0\n"
            for i in range(length_s // 5)
        )
    )


def mne_read_s(path: Path) -> float:
    began_s = time.process_time()
    mne.io.read_raw(path, preload=True, verbose="error")
    return time.process_time() - began_s


def main(folder: Path) -> None:
    names = mne.channels.make_standard_montage("biosemi64").ch_names
    source, model = folder / "source.vhdr", folder / "model"
    write_noise(source, names, 60)
    ambula("train", source, "--decoder", "tangent", "--window", 1, "-o", model)

    write_noise(source, names, 600)
    print(f"A full read of ten minutes: `ambula info`, and MNE {mne.__version__} with preload")
    for extension in EXTENSIONS:
        path = folder / f"copy{extension}"
        ambula("convert", source, path)
        own_s = min(ambula("info", path).cpu_s for _ in range(3))
        peer_s = min(mne_read_s(path) for _ in range(3))
        print(f"{extension:6} {own_s:.2f} s, {peer_s:.2f} s: {peer_s / own_s:.1f} times as fast")

    write_noise(source, names, 3600)
    ambula("convert", source, folder / "copy.bdf")
    for path in (source, folder / "copy.bdf"):
        outcome = ambula("replay", path, "--model", model)
        print(
            f"Replaying an hour of {path.suffix}: {outcome.cpu_s:.0f} s, {outcome.peak_mb:.0f} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
