"""EEGNet's training pass in the published order, with all three batch norms."""

import sys

import numpy as np
from safetensors.numpy import save_file

random = np.random.default_rng(1)
x = random.normal(size=(6, 5, 70))
spatial, temporal = random.normal(size=(8, 2, 5)), random.normal(size=(8, 20))
separable, pointwise = random.normal(size=(16, 16)), random.normal(size=(16, 16))
head, bias = random.normal(size=(3, 32)), random.normal(size=3)


def filtered(values, kernel):
    padding = [(0, 0)] * (values.ndim - 1) + [((len(kernel) - 1) // 2, len(kernel) // 2)]
    return np.apply_along_axis(np.correlate, -1, np.pad(values, padding), kernel, "valid")


def normalised(values):
    axes = (0, *range(2, values.ndim))
    centred = values - values.mean(axes, keepdims=True)
    return centred / np.sqrt(values.var(axes, keepdims=True) + 1e-5)


def elu_and_pool(values, width):
    values = np.where(values > 0, values, np.expm1(values))
    length = values.shape[-1] // width
    return values[..., : length * width].reshape(6, 16, length, width).mean(-1)


y = normalised(np.stack([filtered(x, kernel) for kernel in temporal], axis=1))
y = y * random.uniform(0.5, 2, (8, 1, 1)) + random.normal(size=(8, 1, 1))
y = elu_and_pool(normalised(np.einsum("fdc,nfct->nfdt", spatial, y).reshape(6, 16, 70)), 4)
y = np.stack([filtered(y[:, m], separable[m]) for m in range(16)], axis=1)
y = elu_and_pool(normalised(np.einsum("om,nmt->not", pointwise, y)), 8)
arrays = {"spatial": spatial, "temporal": temporal, "separable": separable, "pointwise": pointwise}
arrays |= {"head": np.append(head, bias), "input": x, "logits": y.reshape(6, -1) @ head.T + bias}
save_file(arrays, sys.argv[1])
