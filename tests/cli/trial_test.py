"""A blinded trial of simulated people, who learn only from feedback that follows their attempts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from console_client import serving
from rig import extra, table

DESIGN = """version = 1
blinded = true
seed = 20261
block_sizes = [2]
outcome = "ten-metre.speed"
visits = [{ name = "before" }, { name = "day", treatments = 3 }, { name = "after" }]
strata.severity = ["mild", "severe"]

[arms.contingent]
protocols = [{ name = "therapy", blocks = 1, attempts = 16, catch_trials = 6 }]

[arms.yoked]
protocols = [{ name = "therapy", blocks = 1, attempts = 16, catch_trials = 6 }]
sham = { rate = 0.7, delay_s = 2.25 }
"""
CODES = [f"P{number:02}" for number in range(1, 13)]
DROPOUT, ABSENT, UNASSESSED = "P04", "P07", "P10"
THERAPY = ("run", "--protocol", "therapy", "--source", "sim", "--device", "sim", "--speed", "max")
SMALL_CAP = ("--montage", "Fz,C3,Cz,C4,CP1,CP2", "--sampling-rate", 128)


def new_study(folder, design=DESIGN):
    (folder / "code").mkdir(parents=True)
    (folder / "code/trial.toml").write_text(design)
    return folder


def treat(ambula, study, code, day):
    """Returns the skill that the person came with."""
    person = ("--person", code[1:], "--day", day, "--skill", 0.6, "--learning", 0.99, *SMALL_CAP)
    run = ambula.json(
        *THERAPY, *person, "--out", study, "--subject", code, "--session", f"day0{day}"
    )
    log = table(extra(run["recording"], "log.tsv"))
    return next(float(row["detail"]) for row in log if row["what"] == "simulated_skill")


def walk(api, code, visit, speed):
    api("setup", {"subject": code, "session": visit, "recipe": "therapy"})
    api("questionnaire", {"questionnaire": "ten-metre", "ratings": [10, 10 / speed, None]})


def report_of(ambula, study):
    result = ambula.json("report", study, "-o", study.parent / "report.html", "--quick")
    tables = study.parent / "report_tables"
    found = {path.stem.split("trial-")[1]: path for path in tables.glob("*trial-*.tsv")}
    return result, {name: pd.read_csv(path, sep="\t") for name, path in found.items()}


def test_a_blinded_trial_matches_the_dose_and_finds_the_effect(ambula, tmp_path):
    study = new_study(tmp_path / "study")
    random = np.random.default_rng(1)
    speeds = pd.DataFrame({"before": random.uniform(0.3, 0.7, 12)}, index=CODES)
    skills = {}
    for number, code in enumerate(CODES):
        severity = "mild" if number < 8 else "severe"
        ambula("trial", study, "--enrol", code, "--stratum", f"severity={severity}")
    for day in (1, 2, 3):
        for code in CODES:
            if (code, day) != (ABSENT, 2) and (code != DROPOUT or day == 1):
                skills[code] = treat(ambula, study, code, day)
    ambula("trial", study, "--withdraw", DROPOUT, "--reason", "moved away")
    # Their walking gains with the skill that they have learned.
    speeds["after"] = speeds.before + pd.Series(skills) - 0.6 + random.normal(0, 0.02, 12)
    speeds.loc[DROPOUT, "after"] = speeds.loc[UNASSESSED, "before"] = np.nan
    with serving(ambula, study) as api:
        for (code, visit), speed in speeds.stack().dropna().items():
            walk(api, code, visit, speed)

    ambula("trial", study, "--unblind-all", "--reason", "all outcomes are in")
    result, tables = report_of(ambula, study)
    speeds["arm"] = [person["arm"] for person in ambula.json("trial", study)["people"]]
    assert list(speeds.arm.value_counts()) == [6, 6]
    flow = tables["flow"].set_index("measure")["all"]
    assert list(flow) == [12, 12, 10, 1, 11]

    arms = tables["arms"].set_index("measure")
    for dose in ("Movements in a visit", "Seconds moving in a visit"):
        assert arms.yoked[dose] == pytest.approx(arms.contingent[dose], rel=0.05)
    contingency = arms.loc["Contingency of the movements"]
    assert contingency.contingent > 0.95 and contingency.yoked < 0.15

    filled = speeds.fillna({"before": speeds.before.mean()})
    fit = smf.ols("after ~ before + C(arm, Treatment('yoked'))", filled).fit()
    expected = [fit.params.iloc[1], *fit.conf_int().iloc[1], fit.pvalues.iloc[1]]
    effect = tables["effect"].iloc[0]
    assert list(effect[["difference", "low", "high", "p"]]) == pytest.approx(expected, rel=1e-5)
    assert effect.low > 0 and effect.people == 11
    assert any("It is higher with contingent" in text for text in result["findings"][:2])


def test_the_design_decides_each_run_and_cannot_be_changed_under_its_people(ambula, tmp_path):
    study = new_study(tmp_path / "study")
    run = (*THERAPY, "--out", study, "--subject", "A", "--duration", 1)
    ambula(*run, "--session", "screening")
    ambula.refuses(*run, "--session", "day01", naming=["not enrolled"])
    ambula.refuses("trial", study, "--enrol", "A", naming=["severity", "mild, severe"])
    enrol = ("trial", study, "--enrol", "A", "--stratum", "Severity=MILD")
    assert "blinded" in ambula(*enrol, "--affected-side", "left").stdout.splitlines()[-1]
    assert table(study / "participants.tsv") == [
        {"participant_id": "sub-A", "affected_side": "left"}
    ]
    ambula.refuses(*enrol, naming=["enrolled already"])
    ambula.refuses(*run, naming=["--session", "before, day01"])
    ambula.refuses(*run, "--session", "before", naming=["no run"])
    ambula.refuses(*run, "--session", "day01", "--set", "blocks=2", naming=["--set"])
    ambula.refuses(*run, "--session", "day01", "--sham-rate", 0.5, naming=["--sham-rate"])
    ambula("trial", study, "--withdraw", "A", status=2)
    ambula("trial", study, "--withdraw", "A", "--reason", "ill")
    ambula.refuses(*run, "--session", "day01", naming=["has withdrawn"])

    design = study / "code/trial.toml"
    design.write_text(DESIGN.replace("treatments = 3", "treatments = 4"))
    assert ambula.json("trial", study)["amended"]
    design.write_text(DESIGN.replace("ten-metre.speed", "ten-metre.sped"))
    ambula.refuses("trial", study, naming=["sped", "speed"])
    design.write_text(DESIGN.replace("20261", "20262"))
    ambula.refuses(*run, "--session", "day01", naming=["seed", "Restore"])
    design.unlink()
    ambula.refuses(*run, "--session", "day01", naming=["is missing"])
