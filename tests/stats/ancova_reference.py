"""statsmodels' analysis of covariance, for groups of unequal size."""

import sys

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from safetensors.numpy import save_file

random = np.random.default_rng(5)
group = np.repeat([0, 1, 2], [4, 7, 5])
baseline = random.normal(3 + group / 2)
outcome = 0.8 * baseline + (group == 0) + random.normal(size=group.size)
people = pd.DataFrame({"group": group, "baseline": baseline, "outcome": outcome})


def first_against_last(covariate, alpha):
    fit = smf.ols(f"outcome ~ C(group, Treatment(2)) {covariate}", people).fit()
    name = "C(group, Treatment(2))[T.0]"
    return np.array([fit.params[name], *fit.conf_int(alpha).loc[name], fit.pvalues[name]])


out = {
    "people": np.ascontiguousarray(people.to_numpy(float)),
    "adjusted": first_against_last("+ baseline", 0.025),
    "plain": first_against_last("", 0.05),
}
save_file(out, sys.argv[1])
