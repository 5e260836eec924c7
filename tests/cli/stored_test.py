"""What each release wrote, in stored/, opens whole today. Its EEG is simulated."""

import shutil
from pathlib import Path

import numpy as np
import pytest

STORED = Path(__file__).with_name("stored")
RELEASES = sorted(path for path in STORED.iterdir() if path.is_dir())


def assert_same_decisions(path, earlier):
    now, then = (np.genfromtxt(p, delimiter="\t", names=True, dtype=None) for p in (path, earlier))
    for name in ("time_s", "p_rest", "p_move", "evidence"):
        np.testing.assert_allclose(now[name], then[name], atol=1e-4)
    assert list(now["command"]) == list(then["command"])


@pytest.mark.parametrize("model", sorted(STORED.glob("*/*.model")), ids=lambda path: path.stem)
def test_a_model_decides_as_it_did(ambula, model, tmp_path):
    (recording,) = model.parent.glob("study/*/*/eeg/*.vhdr")
    ambula("replay", recording, "--model", model, "--decisions", tmp_path / "now")
    assert_same_decisions(tmp_path / "now", model.with_suffix(".tsv"))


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
