import sys

import numpy as np
from safetensors.numpy import save_file
from scipy import signal

RATE_HZ = 500


def run(sos, x):
    return signal.sosfilt(sos, x, axis=0, zi=signal.sosfilt_zi(sos)[:, :, None] * x[0])[0]


def butter(order, low, high):
    kind, edges = ("low", high) if not low else ("high", low) if not high else ("band", [low, high])
    return signal.butter(order, edges, kind, fs=RATE_HZ, output="sos")


# 20 uV of noise on offsets of up to 50 mV, in values that a float holds exactly.
x = (
    np.random.default_rng(1)
    .normal([50e3, -50e3, 0], 20, (1000, 3))
    .astype(np.float32)
    .astype(float)
)
bands = [(0, 40), (0.1, 0), (30, 0), (8, 30), (0.5, 2), (1, 240)]
out = {"input": x, "bands": bands}
for order in range(1, 9):
    for i, band in enumerate(bands):
        out[f"order{order}band{i}"] = run(butter(order, *band), x)
out["notch"] = run(np.concatenate(signal.iirnotch(50, 30, RATE_HZ))[None], x)
clean = run(butter(2, 0.5, 0), out["notch"])[:, ::-1]
clean -= clean.mean(1, keepdims=True)
out["front_end"] = np.stack([run(butter(4, 8, 30), clean), run(butter(4, 0, 40), clean), clean], 1)
save_file({name: np.ascontiguousarray(value, float) for name, value in out.items()}, sys.argv[1])
