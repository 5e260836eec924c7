import sys

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf
from safetensors.numpy import save_file
from scipy import stats
from statsmodels.stats.anova import anova_lm

rng = np.random.default_rng(2)
values = rng.normal(0, 1, (9, 1)) + rng.normal(0, 1, (9, 4)) + 0.4 * np.arange(4)
values[4:] += 0.5 * np.arange(4)
values[[0, 2, 2, 5, 8], [1, 2, 3, 0, 3]] = np.nan
rows = pd.DataFrame(
    [(p, p >= 4, d, v) for (p, d), v in np.ndenumerate(values)],
    columns=["person", "group", "day", "value"],
).dropna()
people = smf.ols("value ~ C(person)", rows).fit()
days = smf.ols("value ~ C(person) + C(day)", rows).fit()
rows[["d1", "d2", "d3"]] = (rows.day.to_numpy()[:, None] == [1, 2, 3]) * rows[["group"]].to_numpy()
both = smf.ols("value ~ C(person) + C(day) + d1 + d2 + d3", rows.astype({"d1": int})).fit()
grid = pd.DataFrame([(p, d) for p in range(9) for d in range(4)], columns=["person", "day"])
means = days.predict(grid).to_numpy().reshape(9, 4).mean(1)
repeated, mixed = anova_lm(people, days), anova_lm(people, days, both)

a, b = means[:4], means[4:]
one, two = stats.ttest_1samp(a, 0), stats.ttest_ind(a, b, equal_var=False)
line = smf.ols("y ~ x", {"x": np.arange(9), "y": means}).fit()
out = {
    "values": values,
    "means": means,
    "repeated": repeated.loc[1, ["F", "Pr(>F)", "df_diff", "df_resid"]],
    "mixed": [stats.f_oneway(a, b).statistic, mixed.F[1], mixed.F[2], mixed["Pr(>F)"][2]],
    "mean": [a.mean(), *one.confidence_interval(), one.pvalue],
    "difference": [a.mean() - b.mean(), *two.confidence_interval(), two.pvalue],
    "slope": [line.params["x"], *line.conf_int().loc["x"], line.pvalues["x"]],
}
save_file({name: np.array(numbers, float) for name, numbers in out.items()}, sys.argv[1])
