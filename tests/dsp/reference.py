import sys

import numpy as np
from safetensors.numpy import save_file
from scipy import signal

RATE_HZ = 512
rng = np.random.default_rng(1)
# In microvolts, [sample][channel], with offsets of 50 mV. Amplifiers deliver single precision.
samples = rng.normal([50e3, -50e3, 0], 20, (1024, 3)).astype(np.float32).astype(float)


def run(sections, x):
    state = signal.sosfilt_zi(sections)[:, :, None] * x[0]
    return signal.sosfilt(sections, x, axis=0, zi=state)[0]


def butter(order, edges_hz, kind):
    return signal.butter(order, edges_hz, kind, fs=RATE_HZ, output="sos")


arrays = {"samples": samples}
for order in range(1, 9):
    arrays[f"{order} 0-30"] = run(butter(order, 30, "lowpass"), samples)
    arrays[f"{order} 0.1-0"] = run(butter(order, 0.1, "highpass"), samples)
    for low, high in [(8, 12), (2, 40), (0.1, 1), (1, 250)]:
        arrays[f"{order} {low}-{high}"] = run(butter(order, [low, high], "bandpass"), samples)

arrays["notch"] = run(np.concatenate(signal.iirnotch(50, 30, RATE_HZ))[None], samples)
cleaned = run(butter(2, 0.5, "highpass"), arrays["notch"])
cleaned = cleaned - cleaned.mean(axis=1, keepdims=True)
bands = [run(butter(5, [8, 30], "bandpass"), cleaned), cleaned]
arrays["front end"] = np.stack(bands, axis=1)
save_file({name: np.ascontiguousarray(x) for name, x in arrays.items()}, sys.argv[1])
