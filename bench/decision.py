"""Times one decision in Ambula, and in SciPy plus pyRiemann.

Both filter 32 new samples of 32 channels at 512 Hz (8-30 Hz, order 4) and decode the last second:
OAS covariance, tangent space, logistic regression. Times are CPU time on one thread, as the
median of rounds in which the two take turns.
"""

import argparse
import json
import statistics
import subprocess
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfilt
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

N_CHANNELS = 32
RATE_HZ = 512
WINDOW_SAMPLES = 512
HOP_SAMPLES = 32
SIGNAL_SAMPLES = 60 * RATE_HZ
N_ROUNDS = 5


def time_peer_us() -> float:
    random = np.random.default_rng(1)
    mixing = random.normal(size=(N_CHANNELS, N_CHANNELS))
    signal = mixing @ random.normal(size=(N_CHANNELS, SIGNAL_SAMPLES))
    sections = butter(4, [8, 30], "bandpass", fs=RATE_HZ, output="sos")
    state = np.zeros((len(sections), N_CHANNELS, 2))
    filtered, state = sosfilt(sections, signal, zi=state)
    windows = np.stack(np.split(filtered, SIGNAL_SAMPLES // WINDOW_SAMPLES, axis=1))

    covariances, space = Covariances("oas"), TangentSpace()
    vectors = space.fit_transform(covariances.transform(windows))
    classifier = LogisticRegression().fit(vectors, np.arange(len(windows)) % 2)

    window = windows[-1]
    blocks = np.split(signal, SIGNAL_SAMPLES // HOP_SAMPLES, axis=1)
    start_s = time.process_time()
    for block in blocks:
        filtered, state = sosfilt(sections, block, zi=state)
        window = np.hstack([window[:, HOP_SAMPLES:], filtered])
        classifier.predict_proba(space.transform(covariances.transform(window[None])))
    return 1e6 * (time.process_time() - start_s) / len(blocks)


def time_ambula_us(program: Path) -> float:
    output = subprocess.check_output(
        [program, "--benchmark_filter=decision/tangent", "--benchmark_format=json"]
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
