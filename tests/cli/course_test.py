"""What a study remembers, and what it says of a course of therapy. The EEG is simulated."""

import csv
import datetime
import json
import re
import shutil
import time
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest
from console_client import serving
from rig import address_of, extra, free, started, table

STORED = Path(__file__).with_name("stored")


@pytest.fixture
def api(ambula, tmp_path):
    with serving(ambula, tmp_path / "study") as client:
        yield client


@pytest.fixture(scope="module")
def two_days(ambula, tmp_path_factory):
    study = tmp_path_factory.mktemp("two-days")
    with serving(ambula, study) as api:
        model = calibrate(api, study, "P1")
        for session in "12":
            api("setup", {"subject": "P1", "session": session, "skill": 1})
            api.run("control-test", model=model, options={"trials": "3"})
            api("note", {"text": f"Day {session} went well."})
            api("questionnaire", {"questionnaire": "Borg", "ratings": [10 + int(session)]})
    return study


@pytest.fixture
def study(two_days, tmp_path):
    return shutil.copytree(two_days, tmp_path / "study")


def calibrate(api, study, subject):
    """Gives the model's path. Ten channels are enough, and are quick."""
    (study / "few.toml").write_text("signal.channels = 'central10'")
    api("setup", {"subject": subject, "session": "1", "skill": 1, "recipe": "few.toml"})
    summary = api.run("calibration", options={"trials": "8", "still": "no"})
    return api.train([summary["recording"]])["path"]


def rows_of(text):
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


def words_of(history):
    return {part["topic"]: part["text"] for part in history["course"]["paragraphs"]}


def test_the_dose_is_what_the_decisions_show(ambula, eager_model, tmp_path):
    ambula("simulate", "-o", tmp_path / "a.edf", "--trials", 3, "--sampling-rate", 128)
    raw = mne.io.read_raw_edf(tmp_path / "a.edf", verbose="error").set_annotations(None)
    raw.save(tmp_path / "bare_raw.fif", verbose="error")
    flags = ["--source", f"file:{tmp_path / 'bare_raw.fif'}", "--device", "sim", "--speed", "max"]
    flags += ["--model", eager_model, "--allow-simulated-model", "--out", tmp_path / "s"]
    run = ambula.json("run", "--protocol", "free", *flags, "--subject", "A")
    rows = table(extra(run["recording"], "decisions.tsv"))
    times_s = np.array([float(row["time_s"]) for row in rows] + [run["duration_s"]])
    moving_s = np.diff(times_s) @ [row["device_state"] != "STANDING" for row in rows]
    dose = run["dose"]
    assert dose["starts"] == sum(row["command"] == "START" for row in rows) > 0
    assert dose["moving_s"] == pytest.approx(moving_s, abs=0.2)
    assert 0 < dose["longest_walk_s"] <= dose["moving_s"]
    assert dose["distance_m"] > 0
    assert run["control"]["false_starts_per_min"] is run["control"]["rest_moving_fraction"] is None


def test_the_report_opens_with_the_course_and_accounts_for_every_start(ambula, study, tmp_path):
    report = ambula.json("report", study / "sub-P1", "-o", tmp_path / "p.html")
    page = (tmp_path / "p.html").read_text()
    first_page = page.split("</section>")[0]
    runs = [json.loads(path.read_text()) for path in sorted(study.rglob("*controltest*.json"))]
    runs = [run for run in runs if "dose" in run]
    starts = sum(run["dose"]["starts"] for run in runs)
    assert f"<b>Dose.</b> {starts} starts." in first_page
    assert f"In session 2, {runs[1]['control']['hits']} of 3 attempts" in first_page
    assert "<b>Trend.</b> Successful attempts went from" in first_page
    counts = re.search(r"(\d+) starts?: (.*?)\.", " ".join(report["findings"]))
    assert int(counts[1]) == sum(map(int, re.findall(r"\d+", counts[2]))) > 0
    assert "Day 2 went well." in page
    assert page.count("001-tangent") >= 5
    for cell in re.findall(r"<t[hd][^>]*>([^<]*)<", page):
        assert "_" not in cell or "sub-P1" in cell, cell


def test_simulated_runs_are_never_pooled_with_real_ones(ambula, study, physionet, tmp_path):
    with serving(ambula, study) as api:
        api("setup", {"subject": "P1", "session": "3"})
        (path,) = physionet("S004", 6)
        api("import", {"folder": api.upload(path), "name": path.name})
        words = words_of(api("history"))
    assert words["Days"].startswith("1 session, with 1 run.")
    assert "3 runs of the simulated person" in words["Days"]
    assert words["Dose"].startswith("Not measured")
    report = ambula.json("report", study, "-o", tmp_path / "p.html")
    assert (report["n_runs"], len(report["left_out"]), report["simulated"]) == (1, 3, False)


def test_an_excluded_run_counts_nowhere_and_can_come_back(ambula, study, tmp_path):
    run = "sub-P1_ses-2_task-controltest_run-01"
    with serving(ambula, study) as api:
        api("setup", {"subject": "P1"})
        assert "empty" in api.refusal("exclude", {"run": run, "reason": " "})
        assert "no run" in api.refusal("exclude", {"run": "other", "reason": "x"})
        api("exclude", {"run": run, "reason": "The cap slipped"})
        assert [day["session"] for day in api("history")["course"]["days"]] == ["1"]
        path = f"sub-P1/ses-2/eeg/{run}_eeg.vhdr"
        assert "excluded" in api.refusal("train", {"runs": [path], "decoders": ["mdm"]})
        runs = rows_of(api("export", {})["files"]["runs.tsv"])
        assert [row["excluded_for"] for row in runs] == ["n/a", "n/a", "The cap slipped"]
        assert runs[0]["starts"] == "n/a"
        report = ambula.json("report", study, "-o", tmp_path / "p.html")
        assert report["left_out"] == [{"run": run, "reason": "Excluded: The cap slipped"}]
        ambula.refuses("info", study, "--session", 2, naming=["excluded"])
        api("include", {"run": run})
        assert len(api("history")["course"]["days"]) == 2


def test_a_restart_forgets_the_participant_and_nothing_else(ambula, study):
    equipment = {"source": "rda:127.0.0.1:1", "montage": "biosemi32", "device_config": "rex"}
    plan = [{"sessions": 20, "protocols": ["warm-start", "free"]}]
    with serving(ambula, study) as api:
        api("setup", {"subject": "P1", **equipment})
        api("participant", {"subject": "P1", "group": "VR", "language": "it"})
        api("settings", {"speaks": True})
        api("plan", {"plan": plan})
        assert "no protocol" in api.refusal("plan", {"plan": [{"sessions": 1, "protocols": []}]})
    with serving(ambula, study) as api:
        records = api("records")
        assert api("state")["setup"] is None
        assert records["setup"].items() >= equipment.items()
        assert (records["plan"], records["settings"]) == (plan, {"speaks": True})
        assert records["participants"] == [{"code": "P1", "group": "VR", "language": "it"}]
        api("setup", {"subject": "P1"})
        assert words_of(api("history"))["Days"].startswith("2 of 20 planned sessions")
        assert (api("display")["language"], api("display")["speaks"]) == ("it", True)
    assert table(study / "participants.tsv") == [{"participant_id": "sub-P1", "group": "VR"}]
    log = study / "derivatives/ambula/changes.jsonl"
    ambula.refuses("train", study, "-o", log, naming=["study's records"])


def test_a_corrected_rating_replaces_the_old_one_which_stays(ambula, study):
    with serving(ambula, study) as api:
        api("setup", {"subject": "P1"})
        first = api("history")["questionnaires"][0]
        api("questionnaire", {"questionnaire": "Borg", "ratings": [15], "corrects": first["entry"]})
        answers = api("history")["questionnaires"]
        assert [(one["session"], one["ratings"]) for one in answers] == [("1", [15]), ("2", [12])]
        assert api("study", {})["changes"][-1]["text"] == "Corrected Borg of P1 from 11 to 15."
    assert len(next(study.rglob("questionnaires.jsonl")).read_text().splitlines()) == 3


def test_a_mistyped_code_is_corrected_with_all_that_belongs_to_it(ambula, study, tmp_path):
    samples = sorted(path.read_bytes() for path in study.rglob("*.eeg"))
    with serving(ambula, study) as api:
        api("setup", {"subject": "P1", "skill": 1})
        api("participant", {"subject": "P1", "group": "VR"})
        api("exclude", {"run": "sub-P1_ses-2_task-controltest_run-01", "reason": "Tired"})
        before = api("history")
        assert api("refile", {"to_subject": "P17"}) == {"warnings": []}
        after = api("history")
        assert api("state")["setup"]["subject"] == "P17"
        assert api("records")["participants"] == [{"code": "P17", "group": "VR", "language": ""}]
        for part in ("course", "notes", "questionnaires"):
            assert after[part] == before[part]
        assert [run["exclusion"] for run in after["results"].values()] == [None, None, "Tired"]
        (model,) = after["models"]
        assert (study / model["training"]["runs"][0]).exists()
        assert api.run("control-test", model=model["path"], options={"trials": "1"})["complete"]
        # The old code is free for the person whom it really belongs to.
        api("setup", {"subject": "P1"})
        assert (api("history")["runs"], api("history")["notes"]) == ([], [])
    assert samples == sorted(path.read_bytes() for path in study.glob("sub-P17/ses-[12]/*/*.eeg"))
    path = mne_bids.BIDSPath("P17", "2", "controltest", run="01", datatype="eeg", root=study)
    assert mne_bids.read_raw_bids(path, verbose="error").n_times > 0
    assert ambula.json("report", study, "-o", tmp_path / "p.html")["skipped"] == []


def test_kept_thresholds_follow_a_corrected_code(ambula, study):
    with serving(ambula, study) as api:
        api("setup", {"subject": "P1", "skill": 1})
        order = {"thresholds": {"start": 0.93}, "keep_thresholds": True, "options": {"trials": "1"}}
        api.run("control-test", model=api("history")["models"][0]["path"], **order)
        api("refile", {"to_subject": "P17"})
        (model,) = api("history")["models"]
        assert api("thresholds", {"model": model["path"]})["kept"]["start"] == 0.93


@pytest.mark.wall_clock
def test_the_dose_of_device_sim_is_not_taken_for_real(ambula, eager_model, tmp_path):
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        flags = ["--source", "sim", "--device", address_of(device), "--arm", "--duration", 4]
        ambula(*free(eager_model, tmp_path), *flags, "--max-silence", 1)
    with serving(ambula, tmp_path) as api:
        api("setup", {"subject": "A"})
        assert "The device was simulated" in words_of(api("history"))["Dose"]


def test_a_misfiled_session_joins_the_right_person(ambula, study):
    with serving(ambula, study) as api:
        api.run("control-test", model=calibrate(api, study, "P2"), options={"trials": "1"})
        assert "already" in api.refusal("refile", {"session": "1"})
        api("refile", {"session": "1", "to_subject": "P1"})
        history = api("history")
    models = [(run["name"][-18:], run["model"]) for run in history["results"].values()]
    assert models[2:4] == [("calibration_run-02", ""), ("controltest_run-02", "002-tangent")]
    assert [model["other_participants"] for model in history["models"]] == [[], []]
    assert len(table(study / "sub-P1/ses-1/sub-P1_ses-1_scans.tsv")) == 4
    assert not (study / "sub-P2").exists()


@pytest.mark.parametrize("slip", ["p01", "P1", "PO1", "P001"])
def test_a_code_that_looks_like_a_slip_is_queried(ambula, api, tmp_path, slip):
    api("setup", {"subject": "P01"})
    assert "has P01 already" in api.refusal("setup", {"subject": slip})
    for other in ("P02", "P10", "P011", "S01"):
        api("setup", {"subject": other})
    api("setup", {"subject": slip, "is_new": True})
    flags = ["--source", "sim", "--device", "sim", "--speed", "max", "--duration", 2]
    flags += ["--out", tmp_path / "study", "--subject", "s01", "--session", "2026-12-19"]
    run = ambula.json("run", "--protocol", "still", *flags)
    assert "has S01 already" in run["warnings"][0]
    assert "ses-20261219" in run["recording"]


@pytest.mark.wall_clock
def test_a_blank_session_follows_the_date_past_midnight(ambula, tmp_path):
    """The server gets a time zone in which midnight is three seconds away."""
    ahead_s = -(int(time.time()) + 3) % 86400
    zone = datetime.timezone(datetime.timedelta(seconds=ahead_s))
    today = datetime.datetime.now(zone).date()
    name = f"TZ=XXX-{datetime.timedelta(seconds=ahead_s)}"
    with serving(ambula, tmp_path, "env", name) as api:
        api("setup", {"subject": "A"})
        tomorrow = f"{today + datetime.timedelta(days=1):%Y%m%d}"
        api.until("state", lambda state: state["setup"]["session"] == tomorrow)
        assert f"ses-{tomorrow}" in api.run("still", options={"each_s": "1"})["recording"]
        api("setup", {"subject": "A", "session": "2026-12-19"})
        assert api("state")["setup"]["session"] == "20261219"
        assert "2026-12-19" in api.refusal("setup", {"subject": "A", "session": "2026-13-19"})
        api("next", {})
        assert api("state")["setup"] is None


@pytest.mark.parametrize("recipe", ["walk", "step"])
def test_imported_runs_train_as_the_files_do(ambula, api, physionet, tmp_path, recipe):
    files = physionet("S004", 6, 10)
    api("setup", {"subject": "S4", "recipe": recipe})
    folder = api.upload(*files)
    found = api("import/inspect", {"folder": folder})
    assert found["classes"] == ["rest", "move"]
    assert [label["label"] for label in found["files"][0]["labels"]] == ["T0", "T1", "T2"]
    for path in files:
        classes = {"rest": ["T0"], "move": ["T2"]}
        api("import", {"folder": folder, "name": path.name, "classes": classes})
    assert (tmp_path / "study/sourcedata/imported/001" / files[0].name).read_bytes() == (
        files[0].read_bytes()
    )
    flags = ["--recipe", recipe, "--decoder", "mdm", "--hop", 0.5]
    imported = ambula.json("evaluate", tmp_path / "study", *flags)
    original = ambula.json("evaluate", *files, *flags, "--class", "rest=T0", "--class", "move=T2")
    assert imported["n_windows"] == original["n_windows"]
    assert imported["auc"] == pytest.approx(original["auc"], abs=0.005)


def test_an_import_that_cannot_work_says_why_and_adds_no_run(api, tmp_path):
    api("setup", {"subject": "A"})
    rows = [f"{np.sin(s):.3f},{np.cos(s):.3f},{int(s == 300)}" for s in range(1000)]
    (tmp_path / "a.csv").write_text("\n".join(["C3,C4,marker", *rows]))
    order = {"folder": api.upload(tmp_path / "a.csv"), "name": "a.csv"}
    assert "“Sampling rate”" in api("import/inspect", order)["files"][0]["error"]
    order |= {"reading": {"sampling_rate": "100"}, "classes": {"move": ["1"]}}
    assert "how long" in api.refusal("import", order)
    assert api("history")["runs"] == []
    api("import", order | {"duration_s": 4})
    assert "4.000000\tclass/move" in next(tmp_path.rglob("*_events.tsv")).read_text()
    for piece in ({"name": "../a"}, {"name": "a", "folder": ".."}, {"name": "a", "offset": 5}):
        api.refusal("upload", {"offset": 0, "base64": "AA==", **piece})


@pytest.mark.parametrize("release", sorted(STORED.glob("*[0-9]")), ids=lambda path: path.name)
def test_an_earlier_release_s_study_opens_whole(ambula, release, tmp_path):
    study = shutil.copytree(release / "study", tmp_path / "study")
    before = {path: path.read_bytes() for path in study.rglob("*") if path.is_file()}
    decisions = table(next(study.rglob("*decisions.tsv")))
    with serving(ambula, study) as api:
        assert api("study", {})["participants"][0]["sessions"] == 1
        api("setup", {"subject": "A"})
        (result,) = api("history")["results"].values()
        assert result["dose"]["starts"] == sum(row["command"] == "START" for row in decisions)
        assert (result["dose"]["distance_m"] is None) == (release.name == "0.1")
        assert "Participant A" in api("report", {"scope": "study"})["html"]
        api("import", {"folder": api.upload(release / "auto.model"), "name": "auto.model"})
        (model,) = api("history")["models"]
        assert api.run("control-test", model=model["path"], options={"trials": "1"})["complete"]
    for path, content in before.items():
        now = path.read_bytes()
        assert now.startswith(content) if path.name == "changes.jsonl" else now == content


def test_the_records_of_release_0_2_open_whole(ambula, tmp_path):
    with serving(ambula, shutil.copytree(STORED / "0.2/study", tmp_path / "study")) as api:
        records = api("records")
        assert records["plan"] == [{"sessions": 2, "protocols": ["calibration", "free"]}]
        assert records["settings"] == {"speaks": True} and records["setup"]["skill"] == 0.9
        assert records["participants"] == [{"code": "A", "group": "VR", "language": "it"}]
        api("setup", {"subject": "A"})
        history = api("history")
        assert [note["text"] for note in history["notes"]] == ["A user's note"]
        assert [entry["ratings"] for entry in history["questionnaires"]] == [[13]]
