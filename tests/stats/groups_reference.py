import sys

import numpy as np
import pandas as pd
import pingouin as pg
import statsmodels.formula.api as smf
from safetensors.numpy import save_file
from scipy import stats
from sklearn.cluster import KMeans
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.diagnostic import het_breuschpagan

rng = np.random.default_rng(1)
out = {}


def long(table, **columns):
    frame = pd.DataFrame(table).assign(person=range(len(table)), **columns)
    return frame.melt(id_vars=["person", *columns], var_name="day", value_name="y")


# Small, tied, lopsided and large.
for case, (sizes, tied) in enumerate(
    [((3, 4, 5), False), ((6, 7, 4), True), ((8, 30, 11), False), ((12, 60, 9), True)]
):
    groups = [rng.normal(0.6 * g, 1 + g / 2, n) for g, n in enumerate(sizes)]
    a, b, c = groups = [np.round(group) if tied else group for group in groups]
    frame = pd.DataFrame({"y": np.concatenate(groups), "g": np.repeat(list("abc"), sizes)})
    fit = smf.ols("y ~ g", frame).fit()
    x = b[: len(a)]
    pearson, spearman = stats.pearsonr(a, x), stats.spearmanr(a, x)
    out |= {f"{name}{case}": group for name, group in zip("abc", groups, strict=True)}
    out[f"between{case}"] = [
        *stats.ttest_ind(a, b, equal_var=False),
        pg.compute_effsize(a, b),
        *stats.mannwhitneyu(a, b),
        *stats.kruskal(*groups),
        *stats.bartlett(*groups),
        *het_breuschpagan(fit.resid, fit.model.exog)[:2],
        *stats.f_oneway(*groups),
        fit.rsquared,
        *[value for group in groups for value in stats.shapiro(group)],
        *pearson,
        *spearman,
        stats.linregress(a, x).slope,
    ]

for case, (n, days) in enumerate([(4, 3), (9, 4), (20, 6)]):
    table = np.round(rng.normal(0, 1, (n, days)) * np.arange(1, days + 1) + np.arange(days), 1)
    frame = long(table, g=["a"] * (n // 2) + ["b"] * (n - n // 2))
    design = {"data": frame, "dv": "y", "within": "day", "subject": "person"}
    row = pg.rm_anova(**design, correction=True, effsize="np2").iloc[0]
    sphericity = pg.sphericity(**design)
    lsd = smf.ols("y ~ C(person) + C(day)", frame).fit()
    mixed = pg.mixed_anova(**design, between="g")
    out[f"table{case}"] = table
    out[f"repeated{case}"] = [
        *row[["F", "p_unc", "np2", "p_GG_corr", "eps"]],
        sphericity.W,
        sphericity.pval,
        lsd.tvalues["C(day)[T.1]"],
        lsd.pvalues["C(day)[T.1]"],
    ]
    out[f"mixed{case}"] = mixed[["F", "p_unc", "np2"]].to_numpy().ravel()

cells = {(i, j): rng.normal(i + j * i, 1, 2 + (3 * i + j) % 4) for i in (0, 1) for j in (0, 1, 2)}
rows = [(i, j, y) for (i, j), values in cells.items() for y in values]
fit = smf.ols("y ~ C(i) * C(j)", pd.DataFrame(rows, columns=["i", "j", "y"])).fit()
out |= {f"cell{i}{j}": values for (i, j), values in cells.items()}
out["two_way"] = anova_lm(fit, typ=2)[["F", "PR(>F)"]].to_numpy()[:3].ravel()

out["p"] = np.round(rng.uniform(0, 0.3, 20), 2)
out["fdr"] = stats.false_discovery_control(out["p"])
out["binomial"] = [stats.binomtest(14, 20, 0.55, "greater").pvalue]
out["poisson"] = [0, *stats.chi2.ppf([0.975, 0.025, 0.975], [2, 14, 16]) / 2]
out["points"] = rng.normal(0, 1, (20, 3))
labels = KMeans(2, n_init=200, random_state=0).fit_predict(out["points"])
out["clusters"] = labels ^ labels[0]
# Seven people, in two conditions with three classifiers.
out["within"] = rng.normal([0, 0.5, 0.2, 1, 0.4, 2], [1, 2, 1, 1, 0.5, 3], (7, 6))
frame = long(out["within"]).astype({"day": int})
frame = frame.assign(first=frame.day // 3, second=frame.day % 3)
within = AnovaRM(frame, "y", "person", ["first", "second"]).fit().anova_table
out["two_way_repeated"] = within[["F Value", "Pr > F"]].to_numpy().ravel()
within = pg.rm_anova(data=frame, dv="y", within=["first", "second"], subject="person")
out["two_way_corrected"] = within["p_GG_corr"]


def with_gaps():
    """Nine people in two groups, of whom four miss some of four days."""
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
    rows[["d1", "d2", "d3"]] = (rows.day.to_numpy()[:, None] == [1, 2, 3]) * rows[
        ["group"]
    ].to_numpy()
    both = smf.ols("value ~ C(person) + C(day) + d1 + d2 + d3", rows.astype({"d1": int})).fit()
    grid = pd.DataFrame([(p, d) for p in range(9) for d in range(4)], columns=["person", "day"])
    means = days.predict(grid).to_numpy().reshape(9, 4).mean(1)
    repeated, mixed = anova_lm(people, days), anova_lm(people, days, both)

    a, b = means[:4], means[4:]
    one, two = stats.ttest_1samp(a, 0), stats.ttest_ind(a, b, equal_var=False)
    line = smf.ols("y ~ x", {"x": np.arange(9), "y": means}).fit()
    return {
        "values": values,
        "means": means,
        "repeated": repeated.loc[1, ["F", "Pr(>F)", "df_diff", "df_resid"]],
        "mixed": [stats.f_oneway(a, b).statistic, mixed.F[1], mixed.F[2], mixed["Pr(>F)"][2]],
        "mean": [a.mean(), *one.confidence_interval(), one.pvalue],
        "difference": [a.mean() - b.mean(), *two.confidence_interval(), two.pvalue],
        "slope": [line.params["x"], *line.conf_int().loc["x"], line.pvalues["x"]],
    }


out |= {f"gaps_{name}": numbers for name, numbers in with_gaps().items()}
save_file({name: np.array(values, float) for name, values in out.items()}, sys.argv[1])
