import sys

import numpy as np
from pyriemann.geometry.base import invsqrtm
from pyriemann.geometry.distance import distance_riemann
from pyriemann.geometry.tangentspace import tangent_space
from safetensors.numpy import save_file
from scipy.optimize import minimize_scalar
from scipy.special import log_softmax

rng = np.random.default_rng(0)
home, there, other = (np.cov(rng.normal(size=(4, 12))) for _ in range(3))
out = {"home_whitener": invsqrtm(home), "there": there, "other": other}
out["there_from_home"] = tangent_space(there[None], home)[0]
out["distance"] = [distance_riemann(there, other)]

labels = np.repeat([0, 1, 2], [30, 10, 20])
scores = 3 * rng.normal(size=(60, 3)) + 3 * np.eye(3)[labels]
softening = 3 / (15 + 6)
targets = (1 - softening) * np.eye(3)[labels] + softening / 3
weights = 1 / np.bincount(labels)[labels, None]
best = minimize_scalar(lambda a: -(weights * targets * log_softmax(a * scores, 1)).sum(), tol=1e-9)
out |= {"labels": labels, "scores": scores, "factor": [best.x]}
save_file({k: np.ascontiguousarray(v, float) for k, v in out.items()}, sys.argv[1])
