"""Cued therapy through the program: real people by replay, and simulated ones by runs."""

import random
import re

import numpy as np
import pytest
from rig import extra, table

RUN = ("run", "--protocol", "therapy", "--source", "sim", "--device", "sim", "--speed", "max")
LABEL = re.compile(r"(?<=Comment,)(?:move|rest)(?=,)")


@pytest.fixture(scope="module")
def runs(data):
    return sorted((data / "cued/peterson05").glob("*.vhdr"))


def copy_of(run, folder, markers=None, alter=None):
    samples = np.fromfile(run.with_suffix(".eeg"), "<i2").reshape(-1, 9).astype(float)
    copy = folder / run.name
    copy.write_text(run.read_text())
    copy.with_suffix(".vmrk").write_text(markers or run.with_suffix(".vmrk").read_text())
    np.round(alter(samples) if alter else samples).astype("<i2").tofile(copy.with_suffix(".eeg"))
    return copy


def outcomes(ambula, folder, *arguments):
    ambula("replay", "--cued", *arguments, "--outcomes", folder / "outcomes.tsv")
    return table(folder / "outcomes.tsv")


def test_a_real_person_is_detected_early_and_within_the_budget(ambula, runs):
    scores = ambula.json("replay", "--cued", *runs)["scores"]
    assert scores["contingency_low"] > 0.4 and scores["false_detection_rate"] <= 0.25
    assert scores["median_decided_s"] <= 3 and scores["artefact_trials"] <= 0.1 * 160
    strict = ambula.json("replay", "--cued", *runs, "--max-false-assists", 0.05)["scores"]
    assert strict["false_detection_rate"] <= 0.1 and strict["contingency_low"] > 0.2


def test_shuffled_labels_give_no_contingency_and_it_is_said(ambula, runs, tmp_path):
    order = random.Random(1)

    def shuffled(run):
        markers = run.with_suffix(".vmrk").read_text()
        labels = order.sample(LABEL.findall(markers), len(LABEL.findall(markers)))
        return copy_of(run, tmp_path, LABEL.sub(lambda _: labels.pop(), markers))

    result = ambula.json("replay", "--cued", *map(shuffled, runs))["therapy"]
    assert result["contingency_low"] < 0 < result["contingency_high"]
    assert "no better than chance" in result["in_words"]


def test_a_day_goes_on_from_its_model_and_no_label_reaches_its_own_trial(ambula, runs, tmp_path):
    model = tmp_path / "first.model"
    ambula("replay", "--cued", runs[0], "-o", model)
    assert ambula.json("info", model)["n_trials"] >= 38
    later = outcomes(ambula, tmp_path, runs[1], "--model", model)
    assert later == outcomes(ambula, tmp_path, *runs[:2])[40:]

    markers = runs[1].with_suffix(".vmrk").read_text()
    other = {"move": "rest", "rest": "move"}
    swapped = copy_of(runs[1], tmp_path, LABEL.sub(lambda label: other[label[0]], markers))
    first = outcomes(ambula, tmp_path, swapped, "--model", model)[0]
    assert first["class"] != later[0]["class"]
    assert (first["finding"], first["decided_s"]) == (later[0]["finding"], later[0]["decided_s"])


@pytest.mark.parametrize("channels", [slice(None), slice(3, 4)])
def test_a_gain_that_falls_at_each_catch_trial_is_no_attempt(ambula, runs, tmp_path, channels):
    model = tmp_path / "known.model"
    ambula("replay", "--cued", *runs[:3], "-o", model)
    starts = re.findall(r"Comment,rest,(\d+),", runs[3].with_suffix(".vmrk").read_text())

    def fall(samples):
        for start in map(int, starts):
            samples[start : start + 500, channels] *= 0.7
        return samples

    rows = outcomes(ambula, tmp_path, copy_of(runs[3], tmp_path, alter=fall), "--model", model)
    assert np.mean([row["detected"] == "1" for row in rows if row["class"] == "rest"]) <= 0.3


def test_what_does_not_fit_is_refused_with_the_way_on(ambula, runs, eager_model, tmp_path):
    model = tmp_path / "therapy.model"
    ambula("replay", "--cued", runs[0], "-o", model)
    ambula.refuses("replay", runs[1], "--model", model, naming=["cued therapy alone"])
    ambula.refuses("replay", "--cued", runs[1], "--model", eager_model, naming=["no therapy's"])
    ambula.refuses("replay", "--cued", runs[1], "--max-false-assists", 0, naming=["0.025 to 0.5"])
    ambula.refuses("replay", "--cued", runs[1], "--class", "a=move", naming=["catch trials"])
    copy = copy_of(runs[0], tmp_path)
    ambula.refuses("replay", "--cued", copy, "-o", copy, naming=[copy.name])
    assert "--cued" in ambula("replay", *runs, "--model", eager_model, status=2).stderr


def test_a_simulated_person_has_contingency_on_their_first_day(ambula, tmp_path):
    result = ambula.json(*RUN, "--set", "blocks=2", "--out", tmp_path / "s", "--subject", "A")
    scores = result["scores"]
    assert scores["contingency"] == scores["detection_rate"] - scores["false_detection_rate"]
    assert scores["contingency"] >= 0.5 and result["simulated"] and not result["faults"]
    assert scores["detections"] + scores["helped"] == result["dose"]["starts"]
    assert scores["assist_rate"] == result["dose"]["starts"] / 40

    recording = result["recording"]
    first, last = (extra(recording, f"therapy-{end}.safetensors") for end in ("before", "after"))
    ambula("replay", "--cued", recording, "--model", first, "-o", tmp_path / "again.model")
    assert (tmp_path / "again.model").read_bytes() == last.read_bytes()
    report = ambula.json("report", recording, "-o", tmp_path / "run.html")
    assert result["therapy"]["in_words"] in " ".join(report["findings"])
    trained = ambula.json("train", recording, "-o", tmp_path / "free.model")
    assert trained["p_value"] < 0.05 and "too short" in trained["verdict"]["text"]


def test_being_moved_without_any_skill_is_no_contingency_and_the_report_says_so(ambula, tmp_path):
    person = ("--skill", 0, "--passive-erd", 1, "--set", "blocks=1", "--set", "help=always")
    for day in (1, 2):
        where = ("--out", tmp_path / "s", "--subject", "A", "--session", day, "--day", day)
        scores = ambula.json(*RUN, *person, "--set", "catch_trials=20", *where)["scores"]
        assert scores["contingency_low"] < 0 < scores["contingency_high"]
    findings = " ".join(
        ambula.json("report", tmp_path / "s", "-o", tmp_path / "r.html")["findings"]
    )
    assert "no better than chance" in findings and "another limb" in findings
    assert "is better than chance" not in findings
