"""Each study with several simulated people and days, and an effect that its report must find."""

import pandas as pd
import pytest
from report_test import Report
from rig import altered, reach_without_ica

PEOPLE = range(1, 5)
FEW = ["--channels", "central10"]
SHORTER = {"duration_s = 5": "duration_s = 2", "duration_s = 15": "duration_s = 5"}


class Study:
    def __init__(self, ambula, folder):
        self.ambula, self.folder, self.path = ambula, folder, folder / "study"
        self.n_runs = 0

    def run(self, protocol, person, day, skill, *flags, **options):
        self.n_runs += 1
        return self.ambula.json(
            *("run", "--protocol", protocol, "--out", self.path, "--subject", f"P{person}"),
            *("--session", day, "--source", "sim", "--device", "sim", "--speed", "max"),
            *("--sampling-rate", 128, "--person", person, "--day", day, "--skill", skill),
            *("--seed", self.n_runs, *flags),
            *(word for name, value in options.items() for word in ("--set", f"{name}={value}")),
        )

    def train(self, recipe, run, *flags):
        model = self.folder / f"{self.n_runs}.model"
        self.ambula("train", run["recording"], "--recipe", recipe, *flags, "-o", model)
        return ["--model", model]

    def group(self, groups):
        pd.DataFrame(
            {"participant_id": [f"sub-P{person}" for person in groups], "group": groups.values()}
        ).to_csv(self.path / "participants.tsv", sep="\t", index=False)

    def report(self, *flags):
        return Report(self.ambula, self.folder, self.path, *flags)


@pytest.fixture
def study(ambula, tmp_path):
    return Study(ambula, tmp_path)


@pytest.fixture
def gait(tmp_path):
    changes = SHORTER | {"duration_s = 30": "duration_s = 10"}
    return altered("protocols/gait-calibration.toml", tmp_path, changes)


def p_of(table, what):
    return table[table.iloc[:, 0] == what].p.iloc[0]


def test_step_finds_learning_and_keeps_assisted_runs_apart(study):
    for person in range(1, 4):
        calibration = study.run("step-calibration", person, 1, 1, steps=4, rests=8)
        model = study.train("step", calibration, "--decoder", "tangent", *FEW)
        for day, skill in enumerate((0, 0.5, 1), 1):
            study.run("step-evaluation", person, day, skill, *model, steps=2, rests=4)
        study.run("step-simplified", person, 3, 0, *model, steps=1, rests=2)
    report = study.report(*FEW)
    trends = report.table("person-trends")
    for score in ("trial_accuracy", "sample_accuracy", "trial_f1", "time_score"):
        own = trends[trends.score == score]
        # The time score is a cost.
        assert list(own.runs) == [3] * 3 and (own.slope.mean() < 0) == (score == "time_score")
    rise = report.table("run-trend-tests").set_index("of").loc["Sample accuracy"]
    assert 0 < rise.ci_low < rise.estimate < rise.ci_high and rise.p < 0.05
    assert "rises" not in report.findings and "fewer than 5 people" in report.findings
    assert {"fisher_map_change_mu", "fisher_map_change_beta"} <= set(trends.score)
    assert "assisted.trial_accuracy" in set(report.table("person-means").measure)


def test_wheelchair_finds_the_days_on_which_the_groups_differ(study):
    people = range(1, 7)
    for person in people:
        calibration = study.run("wheelchair-calibration", person, 1, 1, trials=5)
        model = study.train("wheelchair", calibration, *FEW)
        for day, skill in ((1, 0), (2, person % 2)):
            study.run("wheelchair-evaluation", person, day, skill, *model, trials=4)
    study.group({person: "learners" if person % 2 else "others" for person in people})
    report = study.report(*FEW)
    days = report.table("day-tests").query("score == 'sample_accuracy'").set_index("day")
    assert days.p_holm[2] < 0.05 < days.p_holm[1] and days.difference[2] > 0.1
    assert "Laplacian" in report.table("settings").set_index("setting").value["Reference"]
    for name in ("group-erd", "group-fisher", "group-spectrograms"):
        assert len(report.table(name)) > 0


def test_gait_compares_groups_in_each_state(study, gait):
    for person in PEOPLE:
        for day in (1, 2):
            study.run(gait, person, day, person % 2, pairs=3)
    study.group({person: "vr" if person % 2 else "control" for person in PEOPLE})
    report = study.report(*FEW)
    means = report.table("person-means").groupby(["measure", "group"]).value.mean()
    tests = report.table("group-by-day")
    for state in ("standing", "walking"):
        assert means[f"calibration_{state}", "vr"] > 0.7
        assert means[f"calibration_{state}", "control"] == pytest.approx(0.5, abs=0.08)
        assert p_of(tests, f"Accuracy while {state}: group") < 0.05
    assert "not measured in anybody" not in report.html
    assert study.report(*FEW).findings == report.findings
    assert "calibration_standing" not in study.report(*FEW, "--quick").html


def test_a_crossover_compares_people_with_themselves(study, gait):
    for person in PEOPLE:
        for day in (1, 2):
            is_treated = (person + day) % 2
            group = ["--group", "treated" if is_treated else "sham"]
            study.run(gait, person, day, is_treated, *group, pairs=3)
    tests = study.report(*FEW).table("group-mean-tests")
    standing = tests[tests.iloc[:, 0].str.startswith("Accuracy while standing")].iloc[0]
    assert standing.test.startswith("Paired") and standing.n == 4 and standing.p < 0.05


def test_path_compares_the_ways_to_transfer(study, tmp_path):
    shorter = SHORTER | {"duration_s = 15": "duration_s = 10"}
    path = altered("protocols/path-calibration.toml", tmp_path, shorter)
    # On the first day nobody has skill, so the generic model knows nothing. The second day's own
    # filter bank must then be found better.
    for person in range(1, 4):
        for day, skill in ((1, 0), (2, 1)):
            study.run(path, person, day, skill, pairs=3)
    report = study.report("--epochs", 4)
    for state in ("standing", "walking"):
        means = report.table(f"transfer-{state}").set_index("person").loc["Mean"]
        assert (
            means["Generic model"] == pytest.approx(0.5, abs=0.12) and means["Filter bank"] > 0.75
        )
        assert means["Generic, all layers tuned"] != means["Generic model"]
    assert p_of(report.table("transfer-anova-standing"), "Method") < 0.05


def test_reach_compares_active_with_passive_and_the_classifiers(study, tmp_path):
    for person in range(1, 4):
        for day in (1, 2):
            for mode in ("active", "passive"):
                study.run("reach-calibration", person, day, 1, mode=mode, blocks=1)
    report = study.report("--recipe", reach_without_ica(tmp_path))
    means = report.table("reach-scores").set_index("person").loc["Mean"]
    assert means.filter(like="active").mean() > means.filter(like="passive").mean() + 0.2
    chance = report.table("reach-chance").set_index("person").loc["Mean"]
    assert (means > chance).filter(like="active").all() and (chance > 0).all()
    tests = report.table("reach-anova")
    assert p_of(tests, "Condition") < 0.05
    assert {"Classifier", "Condition × classifier"} <= set(tests.iloc[:, 0])
