"""The program on simulated recordings, and on mistakes."""

import os
import shutil
import signal
import time

import pytest
from rig import result_of, started


@pytest.fixture(scope="module")
def recording(ambula, tmp_path_factory):
    path = tmp_path_factory.mktemp("simulated") / "calibration.edf"
    ambula("simulate", "-o", path, "--trials", 8, "--sampling-rate", 128)
    return path


@pytest.fixture(scope="module")
def model(ambula, recording):
    path = recording.with_suffix(".model")
    summary = ambula.json("train", recording, "--channels", "c3,EEG Cz-Ref,C4.", "-o", path)
    assert summary["n_windows"] == 16 * 8 and summary["fit_seconds"] > 0
    return path


def test_no_skill_is_plainly_not_above_chance(ambula, tmp_path):
    ambula("simulate", "-o", tmp_path / "a.edf", "--skill", 0, "--sampling-rate", 128)
    text = ambula("evaluate", tmp_path / "a.edf", "--channels", "central10").stdout
    assert "NOT above chance" in text and "simulated" in text


def test_the_seed_fixes_the_recording(ambula, tmp_path):
    files = []
    for seed in (1, 1, 2):
        ambula("simulate", "-o", tmp_path / "a.edf", "--trials", 1, "--seed", seed)
        files.append((tmp_path / "a.edf").read_bytes())
    assert files[0] == files[1] != files[2]


def test_every_subcommand_has_an_example(ambula):
    lines = ambula("--help").stdout.split("Subcommands:\n")[1].split("\n\n")[0].splitlines()
    assert len(lines) >= 6
    for name in (line.split()[0] for line in lines):
        assert f"Example:\n  ambula {name} " in ambula(name, "--help").stdout


@pytest.mark.parametrize(
    "arguments", [[], ["walk"], ["info"], ["info", "a", "--nope"], ["demo", "--seed", "-1"]]
)
def test_bad_usage_exits_with_2(ambula, arguments):
    result = ambula(*arguments, status=2)
    assert result.stderr and not result.stdout


@pytest.mark.parametrize(
    ("flags", "naming"),
    [
        (["--channels", "C3,C33"], ["C33", "Cz"]),
        (["--channels", "motor"], ["motor", "sensorimotor27"]),
        (["--channels", "C3,c3"], ["C3", "twice"]),
        (["--class", "rest=rest", "--class", "move=T2"], ["'T2'", "move (8)"]),
        (["--class", "rest=rest", "--class", "move=rest"], ["both"]),
        (["--epochs", 3], ["epochs", "auto"]),
        (["--class", "rest"], ["NAME=LABEL"]),
        (["--class", "rest=rest"], ["two classes"]),
        (["--decoder", "svm"], ["svm", "tangent", "fbcsp"]),
        (["--recipe", "nope"], ["nope", "physionet-feet"]),
        (["--window", 9], ["too few trials", "--window"]),
        (["--window", "nan"], ["--window"]),
        (["--hop", 0], ["--hop"]),
        (["--rate", 500], ["--rate", "128"]),
    ],
)
def test_a_mistake_is_named_and_the_old_model_stays(ambula, recording, tmp_path, flags, naming):
    old = tmp_path / "old.model"
    old.write_text("old")
    ambula.refuses("train", *flags, recording, "-o", old, naming=naming)
    assert old.read_text() == "old" and list(tmp_path.iterdir()) == [old]


@pytest.mark.parametrize("content", [None, b"", b"hello", b"0       " + b"x" * 600])
def test_missing_and_damaged_files_are_named(ambula, recording, model, tmp_path, content):
    bad = tmp_path / "bad.edf"
    if content is not None:
        bad.write_bytes(content)
    ambula.refuses("info", bad, naming=[bad])
    ambula.refuses("evaluate", recording, bad, naming=[bad])
    ambula.refuses("replay", bad, "--model", model, naming=[bad])
    ambula.refuses("replay", recording, "--model", bad, naming=[bad])


def test_no_output_replaces_a_recording(ambula, recording, model, tmp_path):
    other = shutil.copy(recording, tmp_path)
    ambula.refuses("train", "-o", other, recording, naming=[other, "lost"])
    ambula.refuses("replay", recording, "--model", model, "--decisions", other, naming=["lost"])
    ambula.refuses("replay", recording, "--model", model, "--decisions", model, naming=["lost"])


def test_a_failed_replay_leaves_no_table(ambula, recording, model, tmp_path):
    flags = ["--model", model, "--decisions", tmp_path / "out.tsv", "--class", "move=T9"]
    ambula.refuses("replay", recording, *flags, naming=["T9", "rest (8)"])
    assert not list(tmp_path.iterdir())


def test_the_p_value_accounts_for_every_decoder_that_was_tried(ambula, tmp_path):
    ambula("simulate", "-o", tmp_path / "a.edf", "--sampling-rate", 128, "--trials", 10)
    flags = [tmp_path / "a.edf", "--channels", "central10", "--window", 2]
    alone = ambula.json("evaluate", *flags, "--decoder", "tangent")
    assert (alone["n_tried"], alone["uncorrected_p_value"]) == (1, alone["p_value"])
    flags += ["--decoder", "tangent,mdm", "--tried-before", 3]
    trained = ambula.json("train", *flags, "-o", tmp_path / "model")
    for result in (ambula.json("evaluate", *flags), trained):
        assert result["n_tried"] == 5
        assert result["p_value"] == pytest.approx(5 * result["uncorrected_p_value"])
    assert ambula.json("info", tmp_path / "model")["validation"]["p_value"] == trained["p_value"]
    ambula.refuses("evaluate", *flags[:-1], 10**9, naming=["--tried-before"])


def test_simulate_ignores_no_option(ambula, tmp_path):
    path = tmp_path / "a.edf"
    ambula("simulate", "-o", path, "--sampling-rate", 128, "--set", "trials=5")
    assert [event["label"] for event in ambula.json("info", path)["events"]].count("move") == 5
    for setting in ("nonsense=5", "trials=2.5", "trials"):
        ambula.refuses("simulate", "-o", path, "--set", setting, naming=[setting, "trials"])


@pytest.mark.wall_clock
def test_doctor_finds_that_a_computer_which_is_held_up_does_not_keep_time(ambula, tmp_path):
    ambula.refuses("doctor", "--timing", "--duration", 1, naming=["--duration", "from 5"])
    command = [ambula.path, "doctor", "--timing", "--duration", 60, "--json"]
    with started(*command, env=os.environ | {"TMPDIR": str(tmp_path)}) as doctor:
        while not any("\tarmed\t" in log.read_text() for log in tmp_path.rglob("*_log.tsv")):
            assert doctor.poll() is None, doctor.stderr.read()
            time.sleep(0.05)
        doctor.send_signal(signal.SIGSTOP)
        time.sleep(0.5)
        doctor.send_signal(signal.SIGCONT)
        result = result_of(doctor)
    assert (result["status"], result["verdict"]) == (3, "bad")
    assert result["problems"]
    assert not list(tmp_path.iterdir())
