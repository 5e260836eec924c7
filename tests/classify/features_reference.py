import sys

import numpy as np
from safetensors.numpy import save_file
from scipy import stats
from sklearn.covariance import ledoit_wolf

rng = np.random.default_rng(1)
first, second = rng.normal(0, 1, (30, 3)), rng.normal(0.6, 2, (20, 3))
features = np.vstack([first, second])
# For two groups, MANOVA is the F test of a regression of the group on the features.
groups = np.r_[np.zeros(30), np.ones(20)]
unexplained = np.linalg.lstsq(np.c_[features, np.ones(50)], groups)[1][0] / (50 * groups.var())
densities = []
for group in (first, second):
    covariance = ledoit_wolf(group / group.std(0))[0] * np.outer(group.std(0), group.std(0))
    densities.append(stats.multivariate_normal(group.mean(0), covariance).pdf(features))
out = {
    "features": features,
    "manova": [stats.f.logsf((1 / unexplained - 1) * 46 / 3, 3, 46)],
    "fisher": abs(first.mean(0) - second.mean(0))
    / np.sqrt(first.var(0, ddof=1) + second.var(0, ddof=1)),
    "qda": densities[1] / sum(densities),
}
save_file({name: np.array(values) for name, values in out.items()}, sys.argv[1])
