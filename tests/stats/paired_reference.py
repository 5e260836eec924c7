import sys

import numpy as np
from safetensors.numpy import save_file
from scipy import stats

rng = np.random.default_rng(1)
out = {}
cases = [
    rng.normal(0.5, 1, 3),
    rng.integers(-2, 5, 12),
    rng.normal(0.2, 1, 50),
    rng.integers(-3, 5, 90),
]
for index, differences in enumerate(cases):
    t, ranked = stats.ttest_1samp(differences, 0), stats.wilcoxon(differences)
    out[f"differences{index}"] = differences
    out[f"results{index}"] = [t.statistic, t.pvalue, ranked.statistic, ranked.pvalue]
save_file({name: np.array(values, float) for name, values in out.items()}, sys.argv[1])
