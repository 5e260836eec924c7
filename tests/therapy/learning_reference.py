"""The weights of therapy's decoder by scikit-learn's ridge, and its threshold by NumPy."""

import sys

import numpy as np
from safetensors.numpy import save_file
from sklearn.linear_model import Ridge
from statsmodels.stats.proportion import confint_proportions_2indep

rng = np.random.default_rng(1)
n, bands, size = 26, 7, 10
is_catch = np.arange(n) % 3 == 0
scales = np.repeat(np.arange(1.0, bands + 1), size)
trials = (rng.normal(size=(n, bands * size)) + 0.5 * ~is_catch[:, None]) * scales
rests = rng.normal(size=(n, bands * size)) * scales
scores = rng.normal(size=(n, 11)) - 3 * ~is_catch[:, None]

x = np.r_[trials, rests]
y = np.r_[np.where(is_catch, -1, 1), -np.ones(n)]
resting = is_catch.sum() + 0.3 * n
weight = np.r_[np.where(is_catch, 1 / resting, 1 / (~is_catch).sum()), np.full(n, 0.3 / resting)]
centred = x - np.average(x, axis=0, weights=weight)
factors = np.repeat(1 / np.sqrt((centred**2).reshape(-1, bands, size).sum((0, 2))), size)
square = np.average(((centred * factors) ** 2).sum(1), weights=weight)
fit = Ridge(alpha=2 * square).fit(x * factors, y, sample_weight=weight * n / 2)
direction = fit.coef_ * factors

signal_s = 1 + 0.25 * np.arange(11)
catches = scores[is_catch]
peaks = ((catches - catches[:, -1].mean()) * (signal_s / signal_s[-1]) ** 0.75).max(1)

counts = np.array([[31, 40, 4, 20], [10, 10, 0, 5], [0, 7, 3, 3], [9, 40, 5, 22]], dtype=float)
save_file(
    {
        "trials": trials,
        "rests": rests,
        "scores": scores,
        "direction": direction / np.linalg.norm(direction),
        "threshold": np.array([np.quantile(peaks, 0.75, method="weibull")]),
        "counts": counts,
        "intervals": np.array([confint_proportions_2indep(*c, method="newcomb") for c in counts]),
    },
    sys.argv[1],
)
