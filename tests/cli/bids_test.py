"""BIDS folders, to and from MNE-BIDS."""

import shutil
import time
import warnings

import mne
import mne_bids
import numpy as np
import other_files
import pytest
from rig import table

QUICK = ["--decoder", "tangent"]


def cued(seed):
    """Eight trials of each class, in which moving weakens C3."""
    samples = other_files.noise(66 * 128, 4, seed)
    for onset_s in range(5, 65, 8):
        samples[0, onset_s * 128 : (onset_s + 4) * 128] *= 0.4
    info = mne.create_info([*other_files.NAMES, "Pz"], 128, "eeg")
    raw = mne.io.RawArray(1e-6 * samples, info, verbose="error")
    return raw.set_annotations(mne.Annotations(np.arange(1, 65, 4), 4, ["rest", "move"] * 8))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("bids") / "walking"
    runs = [(s, "1", "walk", run) for s in ("01", "02") for run in (1, 2)] + [("01", "2", "sit", 1)]
    for seed, (subject, session, task, run) in enumerate(runs):
        raw = cued(seed)
        if (subject, run) == ("02", 2):
            raw.info["bads"] = ["Pz"]
            raw.annotations.append(9, 4, "BAD_muscle")
        path = mne_bids.BIDSPath(subject, session, task, run=run, root=root, datatype="eeg")
        with warnings.catch_warnings(action="ignore"):
            mne_bids.write_raw_bids(
                raw, path, allow_preload=True, format="BrainVision", verbose="error"
            )
    return root


def test_one_persons_runs_are_chosen(ambula, folder):
    result = ambula.json("evaluate", folder, "--subject", "sub-01", "--task", "walk", *QUICK)
    assert len(result["folds"]) == 2
    assert "people" not in " ".join(result["warnings"])
    assert result["balanced_accuracy"] > 0.95
    assert len(ambula.json("evaluate", folder / "sub-01", *QUICK)["folds"]) == 3
    assert "2 people" in ambula.json("evaluate", folder, *QUICK)["warnings"][-1]
    ambula.refuses("evaluate", folder, "--subject", "01,03", naming=["--subject 03", "01, 02"])


def test_what_any_run_marks_as_bad_is_left_out(ambula, folder):
    result = ambula.json("evaluate", folder, "--subject", "2", *QUICK)
    assert result["channels"] == other_files.NAMES
    assert [one["n_trials"] for one in result["classes"]] == [15, 16]


def test_every_command_takes_the_folder(ambula, folder, tmp_path):
    model, one = tmp_path / "model", ["--subject", "01", "--session", "2"]
    ambula("train", folder, "--subject", "01", "--session", "1", *QUICK, "-o", model)
    assert ambula.json("replay", folder, *one, "--model", model)["control"]["move_spans"] == 8
    assert len(ambula.json("info", folder, *one)["events"]) == 16
    ambula("convert", folder, tmp_path / "copy.edf", *one)
    ambula.refuses("info", folder, naming=["5 runs", "--subject (01, 02)", "--task (sit, walk)"])
    report = ambula.json("report", folder, "--task", "walk", "-o", tmp_path / "r.html")
    assert (report["n_people"], report["n_runs"]) == (2, 4)

    ambula("benchmark", folder, "--task", "walk", *QUICK, "-o", tmp_path / "a.tsv")
    rows = [row.split("\t") for row in (tmp_path / "a.tsv").read_text().splitlines()[1:]]
    assert [row[:2] for row in rows] == [["sub-01", "tangent"], ["sub-02", "tangent"]]
    (tmp_path / "b.toml").write_text(f"bids = '{folder}'\ntasks = 'walk'\ndecoders = 'tangent'")
    ambula("benchmark", tmp_path / "b.toml")
    again = [row.split("\t") for row in (tmp_path / "b.tsv").read_text().splitlines()[1:]]
    assert [row[:6] for row in again] == [row[:6] for row in rows]


def test_a_table_higher_up_is_inherited(ambula, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    next(copy.glob("sub-01/ses-2/eeg/*_events.tsv")).unlink()
    (copy / "task-sit_events.tsv").write_text("onset\tduration\ttrial_type\n3\t1\tshared\n")
    (copy / "task-walk_events.tsv").write_text("onset\tduration\ttrial_type\n3\t1\tother\n")
    events = ambula.json("info", copy, "--task", "sit")["events"]
    assert [event["label"] for event in events] == ["shared"]


def test_mne_bids_reports_on_a_study_and_its_labels_read_back(ambula, tmp_path):
    (tmp_path / "p.toml").write_text(
        "trials.one = { count = 1 }\n[[phases]]\nname = 'go'\nduration_s = 1\nevent = '-go'"
    )
    study = tmp_path / "study"
    flags = ["--source", "sim", "--device", "none", "--speed", "max", "--out", study]
    for subject in ("A", "A", "B"):
        ambula("run", "--protocol", tmp_path / "p.toml", *flags, "--subject", subject)
    text = " ".join(mne_bids.make_report(study, verbose="error").split())
    assert "2 participants" in text
    assert "3 scans" in text
    labels = [event["label"] for event in ambula.json("info", study, "--subject", "B")["events"]]
    assert "-go" in labels


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_mne_bids_gets_the_date_mains_positions_outcomes_and_arguments(ambula, tmp_path):
    study, run = tmp_path / "study", ["--source", "sim", "--device", "sim", "--speed", "max"]
    run += ["--out", study, "--subject", "A", "--session", 1, "--sampling-rate", 128]
    ambula("run", "--protocol", "wheelchair-calibration", "--set", "trials=2", *run)
    ambula(
        "run", "--protocol", "reach-calibration", "--set", "blocks=1", "--set", "mode=passive", *run
    )
    choices, reaches = (
        mne_bids.read_raw_bids(
            mne_bids.BIDSPath("A", "1", task, run="01", root=study, datatype="eeg")
        )
        for task in ("wheelchaircalibration", "reachcalibration")
    )
    assert abs(choices.info["meas_date"].timestamp() - time.time()) < 600
    assert choices.info["line_freq"] == 50
    positions = choices.get_montage().get_positions()["ch_pos"]
    standard = mne.channels.make_standard_montage("spherical_1010").get_positions()["ch_pos"]
    assert len(positions) > 20
    for name, position in positions.items():
        assert np.linalg.norm(position - standard[name]) < 0.01, name
    trials = [
        event["extras"] for event in choices.annotations if event["description"][:6] == "trial "
    ]
    assert sorted((one["outcome"], one["decision"]) for one in trials) == [
        *[("hit", "feet")] * 2,
        *[("hit", "hands")] * 2,
    ]
    angles = [
        e["extras"]["arguments"]
        for e in reaches.annotations
        if e["description"] == "command ASSIST"
    ]
    assert set(angles) == {f"angle_deg={45 * k}" for k in range(8)}

    ambula("report", study, "--quick", "--channels", "central10", "-o", tmp_path / "r.html")
    rows = table(tmp_path / "r_tables/trials.tsv")
    assert [row["outcome"] for row in rows[:4]] == ["hit"] * 4
    assert [row["arguments"] for row in rows[4:]] == angles
