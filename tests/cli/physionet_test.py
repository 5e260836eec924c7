"""The program on real recordings."""

import csv
import json
from statistics import mean

import pytest
from safetensors import safe_open

METHOD = ["--channels", "sensorimotor27", "--window", 2, "--hop", 0.5, "--skip", 0.5]


@pytest.mark.parametrize(
    ("task", "runs", "move", "floor"),
    [("feet", (6, 10, 14), "T2", 0.85), ("hands", (4, 8, 12), "T1,T2", 0.675)],
)
def test_tangent_is_at_pyriemanns_level(ambula, data, physionet, task, runs, move, floor):
    peers = json.loads((data / "eegmmidb/peer-scores.json").read_text())[task]
    flags = ["--class", "rest=T0", "--class", f"move={move}", "--decoder", "tangent", *METHOD]
    scores = {
        person: ambula.json("evaluate", *physionet(person, *runs), *flags)["balanced_accuracy"]
        for person in peers
    }
    assert mean(scores.values()) >= floor
    for person, score in scores.items():
        assert score == pytest.approx(peers[person]["pyriemann-ts-lr"], abs=0.02)


@pytest.fixture(scope="module")
def model(ambula, physionet, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "s004.model"
    text = ambula(
        "train", *physionet("S004", 6, 10), "--recipe", "physionet-feet", "-o", path
    ).stdout
    assert "Class rest: 30 trials, from events T0" in text
    assert "This is above chance" in text
    return path


def test_a_model_drives_the_exoskeleton_on_a_later_run(ambula, physionet, model, tmp_path):
    (run,) = physionet("S004", 14)
    table = tmp_path / "decisions.tsv"
    control = ambula.json("replay", run, "--model", model, "--decisions", table)["control"]
    assert control["hits"] > control["move_spans"] / 2

    rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
    assert list(rows[0])[:6] == [
        "time_s",
        "p_rest",
        "p_move",
        "evidence",
        "command",
        "device_state",
    ]
    commands = [row["command"] for row in rows if row["command"]]
    assert set(commands[0::2]) == {"START"} and set(commands[1::2]) == {"STOP"}

    starts = [float(row["time_s"]) for row in rows if row["command"] == "START"]
    spans = [event for event in ambula.json("info", run)["events"] if event["label"] == "T2"]
    hits = [any(0 <= t - s["onset_s"] <= s["duration_s"] + 0.5 for t in starts) for s in spans]
    assert (control["hits"], control["move_spans"]) == (sum(hits), len(hits))


def test_block_size_changes_no_byte(ambula, physionet, model, tmp_path):
    tables = set()
    for block in (1, 7, 32, 1000):
        flags = ["--model", model, "--block", block, "--decisions", tmp_path / "out.tsv"]
        ambula("replay", *physionet("S004", 14), *flags)
        tables.add((tmp_path / "out.tsv").read_text())
    assert len(tables) == 1


def test_replaying_training_data_is_flagged(ambula, physionet, model):
    (warning,) = ambula.json("replay", *physionet("S004", 6), "--model", model)["warnings"]
    assert "trained on this recording" in warning


def test_the_model_is_a_safetensors_file(ambula, model):
    with safe_open(model, "numpy") as file:
        assert file.metadata()["format_version"] == "2"
        assert json.loads(file.metadata()["thresholds"]) == ambula.json("info", model)["thresholds"]


def test_a_model_that_does_not_fit_is_refused(ambula, data, model):
    other = data / "formats/edf/test_utf8_annotations.edf"
    ambula.refuses("replay", other, "--model", model, naming=[other, "FC5"])
