"""Times one decision in Ambula, and in SciPy plus pyRiemann.

Both filter 32 new samples of 27 channels at 512 Hz into the seven bands of `auto`, and decode the
last second: shrunk covariances, tangent space, logistic regression. Only Ambula adapts too.
Times are CPU time on one thread, as the median of rounds in which the two take turns.
"""

import argparse
import json
import statistics
import subprocess
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.geometry.base import invsqrtm, logm
from pyriemann.geometry.tangentspace import upper
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfilt
from sklearn.covariance import shrunk_covariance
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

N_CHANNELS = 27
RATE_HZ = 512
WINDOW_SAMPLES = 512
HOP_SAMPLES = 32
SIGNAL_SAMPLES = 60 * RATE_HZ
N_ROUNDS = 5
BANDS_HZ = [(8, 32), (14, 32), (6, 10), (9, 13), (12, 17), (16, 24), (22, 32)]
STRIDE = 4
SHRINKAGE = 0.01


def time_peer_us() -> float:
    random = np.random.default_rng(1)
    mixing = random.normal(size=(N_CHANNELS, N_CHANNELS))
    signal = mixing @ random.normal(size=(N_CHANNELS, SIGNAL_SAMPLES))
    filters = [butter(4, band, "bandpass", fs=RATE_HZ, output="sos") for band in BANDS_HZ]
    states = [np.zeros((len(sections), N_CHANNELS, 2)) for sections in filters]

    def filtered(samples: np.ndarray) -> Any:
        bands = []
        for band, sections in enumerate(filters):
            output, states[band] = sosfilt(sections, samples, zi=states[band])
            bands.append(output)
        return np.array(bands)

    def covariances(window: np.ndarray) -> Any:
        thinned = window[..., STRIDE - 1 :: STRIDE]
        return shrunk_covariance(Covariances("scm").transform(thinned), SHRINKAGE)

    windows = np.split(filtered(signal), SIGNAL_SAMPLES // WINDOW_SAMPLES, axis=2)
    by_band = np.stack([covariances(window) for window in windows], axis=1)
    spaces = [TangentSpace().fit(matrices) for matrices in by_band]
    vectors = np.hstack([space.transform(c) for space, c in zip(spaces, by_band, strict=True)])
    classifier = LogisticRegression().fit(vectors, np.arange(len(windows)) % 2)

    # The peer keeps its whiteners, and takes the bands in one call. That is its quickest way.
    whiteners = invsqrtm(np.stack([space.reference_ for space in spaces]))
    window = windows[-1]
    blocks = np.split(signal, SIGNAL_SAMPLES // HOP_SAMPLES, axis=1)
    start_s = time.process_time()
    for block in blocks:
        window = np.concatenate([window[..., HOP_SAMPLES:], filtered(block)], axis=2)
        vector = upper(logm(whiteners @ covariances(window) @ whiteners))
        classifier.predict_proba(vector.reshape(1, -1))
    return 1e6 * (time.process_time() - start_s) / len(blocks)


def time_ambula_us(program: Path) -> float:
    output = subprocess.check_output(
        [program, "--benchmark_filter=decision/auto", "--benchmark_format=json"]
    )
    return float(json.loads(output)["benchmarks"][0]["cpu_time"])


def describe(times_us: list[float]) -> str:
    return f"{statistics.median(times_us):7.1f} us ({min(times_us):.1f} to {max(times_us):.1f})"


def main() -> None:
    built = Path(__file__).parent.parent / "build/release/bin/decision_bench"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", type=Path, default=built)
    program = parser.parse_args().program
    if not program.is_file():
        parser.error(f"{program} is missing; build it with `make bench`")

    ambula_us, peer_us = [], []
    with threadpool_limits(1):
        for _ in range(N_ROUNDS):
            ambula_us.append(time_ambula_us(program))
            peer_us.append(time_peer_us())

    peers = ("numpy", "scipy", "pyriemann", "scikit-learn")
    print(f"One decision: {N_CHANNELS} channels, {RATE_HZ} Hz, {WINDOW_SAMPLES} samples a window")
    print(f"Ambula {describe(ambula_us)}")
    print(f"Peer   {describe(peer_us)}:", ", ".join(f"{name} {version(name)}" for name in peers))
    print(f"Ratio  {statistics.median(peer_us) / statistics.median(ambula_us):7.1f}")


if __name__ == "__main__":
    main()
