"""What each release wrote, in stored/, opens whole today. Its EEG is simulated."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from console_client import serving
from rig import extra, table
from write_stored_study import read_study

STORED = Path(__file__).with_name("stored")
RELEASES = sorted(path.parent for path in STORED.glob("*/recipe.toml"))
# These are sentences for people, which may be worded anew. Their figures are compared elsewhere.
PROSE = {"paragraphs", "success_heading", "dose_in_words", "changes"}


def assert_same_decisions(path, earlier, follows_rest=False):
    now, then = (np.genfromtxt(p, delimiter="\t", names=True, dtype=None) for p in (path, earlier))
    for name in ("time_s", "p_rest", "p_move", *["evidence"] * (not follows_rest)):
        np.testing.assert_allclose(now[name], then[name], atol=1e-4)
    # One dip in a run's first seconds no longer lowers the level of rest.
    assert np.all(now["evidence"] < then["evidence"] + 1e-4)
    assert list(now["command"]) == list(then["command"])


@pytest.mark.parametrize("model", sorted(STORED.glob("*/*.model")), ids=lambda path: path.stem)
def test_a_model_decides_as_it_did(ambula, model, tmp_path):
    (recording,) = model.parent.glob("study/*/*/eeg/*.vhdr")
    ambula("replay", recording, "--model", model, "--decisions", tmp_path / "now")
    follows_rest = model.stem == "auto" and model.parent.name != "0.1"
    assert_same_decisions(tmp_path / "now", model.with_suffix(".tsv"), follows_rest)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_study_goes_on_with_its_recipe_and_protocol(ambula, release, tmp_path):
    study = shutil.copytree(release / "study", tmp_path / "study")
    ambula("simulate", "-o", tmp_path / "a.edf", "--trials", 4, "--sampling-rate", 128)
    recipe = ["--recipe", release / "recipe.toml"]
    assert ambula.json("train", tmp_path / "a.edf", *recipe, "-o", tmp_path / "m")["window_s"] == 1
    flags = ["--protocol", release / "protocol.toml", "--model", release / "auto.model"]
    flags += ["--source", "sim", "--device", "sim", "--speed", "max", "--out", study]
    assert "run-02" in ambula.json("run", *flags, "--subject", "A", "--session", 1)["recording"]
    report = ambula.json("report", study, "-o", tmp_path / "report.html")
    assert (report["n_runs"], report["skipped"]) == (2, [])


@pytest.fixture(params=sorted(STORED.glob("*-records")), ids=lambda path: path.name)
def records(request, tmp_path):
    """A copy of what write_stored_study.py had a release write."""
    return shutil.copytree(request.param, tmp_path / "records")


def assert_keeps(now, then, place):
    """Objects may have gained fields, and all else is as it was."""
    if isinstance(then, dict):
        assert then.keys() <= now.keys(), place
        for key in then.keys() - PROSE:
            assert_keeps(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, part in enumerate(then):
            assert_keeps(now[index], part, f"{place}[{index}]")
    else:
        assert now == pytest.approx(then), place


def test_the_console_shows_every_record_and_changes_none(ambula, records):
    study = records / "study"
    before = {path: path.read_bytes() for path in study.rglob("*") if path.is_file()}
    with serving(ambula, study) as console:
        said = read_study(console)
    assert said.keys() == {path.stem for path in (records / "routes").iterdir()}
    for name, answer in said.items():
        assert_keeps(answer, json.loads((records / f"routes/{name}.json").read_text()), name)
    for path, content in before.items():
        assert path.read_bytes().startswith(content), path


def test_the_export_keeps_every_row_and_value(ambula, records):
    with serving(ambula, records / "study") as console:
        files = console("export", {})["files"]
    tables = sorted((records / "export").iterdir())
    assert len(tables) >= 6
    for path in tables:
        now, then = list(csv.DictReader(files[path.name].splitlines(), delimiter="\t")), table(path)
        for row in then:
            # Release 0.2 gave the crossover session its participant's group, which is wrong.
            if path.name == "sessions.tsv" and row["session"] == "20260112":
                del row["group"]
        assert_keeps(now, then, path.name)


def test_each_run_replays_as_it_ran(ambula, records, tmp_path):
    runs = sorted(records.glob("study/sub-*/*/eeg/*attempts*.vhdr"))
    assert len(runs) == 4
    for run in runs:
        model = extra(run, "model.safetensors")
        ambula("replay", run, "--model", model, "--decisions", tmp_path / "now")
        now, then = (
            {row["time_s"]: float(row["evidence"]) for row in table(path) if row["p_move"]}
            for path in (tmp_path / "now", extra(run, "decisions.tsv"))
        )
        assert len(then) > 50 and now == pytest.approx(then, abs=1e-4)


def test_the_study_goes_on_with_its_language_thresholds_and_groups(ambula, records, tmp_path):
    with serving(ambula, records / "study") as console:
        console("setup", {**console("records")["setup"], "subject": "P01", "session": "20260119"})
        assert console("display")["language"] == "de"
        (model,) = console("history")["models"]
        assert console.run("code/attempts.toml", model=model["path"])["complete"]
        tuning = console("state")["run"]["tuning"]
        assert (tuning["start"], tuning["stop"]) == (0.625, 0.375)
    report = ambula.json("report", records / "study", "-o", tmp_path / "report.html")
    assert report["n_runs"] == 5  # One of the six is excluded.
    (people,) = tmp_path.glob("report_tables/*-participants.tsv")
    assert [row["group"] for row in table(people)] == ["early then late then early", "late"]
