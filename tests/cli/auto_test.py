"""The default decoder, its budget of false starts and its adaptation, as users call them."""

import csv
import json
import signal
import subprocess
from statistics import mean

import pytest


@pytest.mark.parametrize(
    ("task", "runs", "floor"), [("feet", (6, 10, 14), 0.87), ("hands", (4, 8, 12), 0.706)]
)
def test_auto_leads_pyriemann(ambula, data, physionet, task, runs, floor):
    people = json.loads((data / "eegmmidb/peer-scores.json").read_text())[task]
    recipe = ["--recipe", f"physionet-{task}"]
    results = [ambula.json("evaluate", *physionet(person, *runs), *recipe) for person in people]
    assert {result["decoder"] for result in results} == {"auto"}
    assert mean(result["balanced_accuracy"] for result in results) >= floor


@pytest.fixture(scope="module")
def record(ambula, tmp_path_factory):
    folder = tmp_path_factory.mktemp("auto")

    def simulate(person, trials=12):
        path = folder / f"{person}.edf"
        who = ["--person", person, "--skill", 1, "--trials", trials]
        ambula("simulate", "-o", path, "--sampling-rate", 128, *who)
        return path

    return simulate


@pytest.fixture(scope="module")
def model(ambula, record, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model"
    text = ambula("train", record(1), "--channels", "central10", "-o", path).stdout
    assert "too little rest to tell" in text
    return path


def test_train_reports_an_interval_for_the_budget_it_was_given(ambula, record, tmp_path):
    flags = [record(2), "--channels", "central10", "-o", tmp_path / "model", "--max-false-starts"]
    expected = ambula.json("train", *flags, 20)["expected_control"]
    low, high = expected["false_starts_interval_per_min"]
    assert low <= expected["false_starts_per_min"] < high < 20
    assert (expected["max_false_starts_per_min"], expected["budget"]) == (20, "within")
    for bad in (-1, 61, "nan"):
        ambula.refuses("train", *flags, bad, naming=["--max-false-starts", "0 to 60"])


def test_a_start_from_another_person_leaves_the_window_free(ambula, record, model, tmp_path):
    flags = [record(3, trials=4), "--from", model]
    assert ambula.json("evaluate", *flags)["window_s"] == 2
    assert ambula.json("train", *flags, "--window", 1, "-o", tmp_path / "m")["window_s"] == 1
    ambula.refuses("evaluate", *flags, "--tune", "none", "--window", 1, naming=["window"])


@pytest.mark.parametrize("switches", [[], ["--no-adapt"]])
def test_a_replay_adapts_as_the_live_run_did(ambula, model, tmp_path, switches):
    flags = ["--protocol", "free", "--source", "sim", "--device", "sim", "--model", model]
    flags += ["--day", 2, "--speed", "max", "--duration", 40, "--out", tmp_path, "--subject", "A"]
    recording = ambula.json("run", *flags, *switches)["recording"]
    (live,) = tmp_path.rglob("*decisions.tsv")
    ambula("replay", recording, "--model", model, "--decisions", tmp_path / "again")
    assert (tmp_path / "again").read_text() == live.read_text()
    last = list(csv.DictReader(live.read_text().splitlines(), delimiter="\t"))[-1]
    assert (float(last["drift"]) > 0) == (not switches)


def test_a_model_that_has_seen_no_walking_gives_short_walks(ambula, model, tmp_path):
    flags = ["--protocol", "free", "--source", "sim", "--device", "sim", "--model", model]
    flags += ["--skill", 1, "--passive-erd", 1, "--speed", "max", "--duration", 90]
    result = ambula.json("run", *flags, "--out", tmp_path, "--subject", "A")
    assert "ends by itself after 4 s" in " ".join(result["warnings"])
    assert 4 <= result["dose"]["longest_walk_s"] < 5.1


def test_the_switches_of_a_played_recording_do_not_steer_the_new_one(ambula, model, tmp_path):
    flags = ["--protocol", "free", "--device", "sim", "--model", model, "--speed", "max"]
    flags += ["--duration", 10, "--out", tmp_path, "--subject"]
    first = ambula.json("run", *flags, "A", "--source", "sim", "--no-adapt")["recording"]
    second = ambula.json("run", *flags, "B", "--source", f"file:{first}")["recording"]
    ambula("replay", second, "--model", model, "--decisions", tmp_path / "again")
    (live,) = tmp_path.rglob("sub-B*decisions.tsv")
    assert (tmp_path / "again").read_text() == live.read_text()


@pytest.mark.wall_clock
def test_a_calibration_is_estimated_while_it_is_recorded(ambula, tmp_path):
    (tmp_path / "short.toml").write_text(
        "signal.channels = 'central10'\nwindow = { length_s = 0.5, skip_s = 0 }"
    )
    (tmp_path / "quick.toml").write_text(
        f"recipe = '{tmp_path / 'short.toml'}'\n"
        + "".join(
            f"trials.{name} = {{ count = 14, class = '{name}' }}\n" for name in ("rest", "move")
        )
        + "[[phases]]\nname = 'task'\nduration_s = 0.9\nclass = '$class'\n"
        + "[[after]]\nname = 'wait'\nduration_s = 600"
    )
    flags = ["--source", "sim", "--device", "none", "--out", tmp_path, "--subject", "A"]
    command = [ambula.path, "run", "--protocol", tmp_path / "quick.toml", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        is_estimated = any("estimate Balanced accuracy" in line for line in run.stdout)
        run.send_signal(signal.SIGINT)
        run.communicate()
    assert is_estimated
    assert any("trials a class" in path.read_text() for path in tmp_path.rglob("*log.tsv"))


def test_a_model_to_start_from_replaces_the_lists_of_another_decoder(
    ambula, record, model, tmp_path
):
    (tmp_path / "psd.toml").write_text("decoder = { name = 'psd', candidates = ['Cz'] }")
    flags = ["--from", model, "--recipe", tmp_path / "psd.toml"]
    assert ambula.json("evaluate", record(4, trials=4), *flags)["decoder"] == "auto"
