import sys

import numpy as np
from safetensors.numpy import save_file
from scipy import signal

noise = np.random.default_rng(1).normal(3, 1, 400).astype(np.float32).astype(float)
out = {"noise": noise, "firwin": signal.firwin(573, 1, window=("kaiser", 3.395), fs=128)}
for length in (128, 75):
    taper = signal.get_window("hamming", length, fftbins=False)
    out[f"welch{length}"] = signal.welch(noise, 250, taper, detrend=False)[1].copy()
save_file(out, sys.argv[1])
