"""A lab's own decoder and display, as users call them. lab_decoder_test.cc has the timelines."""

import hashlib
import json
import shutil
import signal
import sys
import time
from pathlib import Path
from statistics import median

import pytest
from console_client import Client, serving
from rig import ROOT, address_of, free, isolated, result_of, started, table, wait_for

LAB = ROOT / "tests/fixtures/lab_decoder.py"
RIEMANN = f"python:{ROOT / 'examples/riemann_decoder.py'}"
BLOCK_S = 5 / 160  # Of a PhysioNet file as a source.
EAGER = """signal.channels = ['C3', 'Cz', 'C4']
window = { length_s = 0.5, hop_s = 1 }
control = { rate_hz = 4, alpha = 0.5, start_threshold = 0.3, stop_threshold = 0.1 }
decoder.name = 'python:Lab.py'
"""


@pytest.fixture(autouse=True)
def trouble(monkeypatch, tmp_path):
    monkeypatch.setenv("AMBULA_PYTHON", sys.executable)
    monkeypatch.setenv("LAB_TROUBLE", str(tmp_path / "trouble"))
    return tmp_path / "trouble"


@pytest.fixture(scope="module")
def lab(ambula, tmp_path_factory):
    """A folder with a recording, the decoder, a recipe that names it, and their model."""
    folder = tmp_path_factory.mktemp("lab")
    shutil.copy(LAB, folder / "Lab.py")
    (folder / "lab.toml").write_text(EAGER)
    ambula("simulate", "-o", folder / "a.edf", "--skill", 1, "--sampling-rate", 128, "--trials", 6)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AMBULA_PYTHON", sys.executable)
        patch.setenv("LAB_TROUBLE", str(folder / "trouble"))
        flags = ["--recipe", folder / "lab.toml", "--allow-code", "-o", folder / "model"]
        result = ambula.json("train", folder / "a.edf", *flags)
    assert result["decoder"] == "python:Lab.py" and result["decision_ms"]["p50"] > 0
    assert isinstance(result["keeps_up"], bool)
    return folder


def survivors(trouble):
    pids = trouble.with_name("pids").read_text().split()
    states = {pid: Path(f"/proc/{pid}/stat") for pid in pids}
    try:
        return [p for p, stat in states.items() if stat.exists() and ") Z" not in stat.read_text()]
    except OSError:  # One has just gone.
        return survivors(trouble)


def test_code_runs_only_when_it_is_asked_to(ambula, lab, trouble, tmp_path):
    info = ambula.json("info", lab / "model")
    assert info["holds_code"] and "numpy" in info["code"][0]["packages"]
    assert info["code"][0]["sha256"] == hashlib.sha256(LAB.read_bytes()).hexdigest()
    assert "--allow-code" in ambula("info", lab / "model").stdout
    assert str(lab).encode() not in (lab / "model").read_bytes()
    spec = tmp_path / "spec.toml"
    spec.write_text(f"decoders = ['python:{lab}/Lab.py']\n[people]\nA = '{lab}/a.edf'")
    run = [*free(lab / "model", tmp_path / "study"), "--source", "sim", "--device", "sim"]
    run = [word for word in run if word != "--json"] + ["--speed", "max", "--duration", 6]
    run += ["--ignore-chance"]
    for command in [
        ["replay", lab / "a.edf", "--model", lab / "model"],
        ["evaluate", lab / "a.edf", "--recipe", lab / "lab.toml"],
        ["benchmark", spec],
        run,
    ]:
        ambula.refuses(*command, naming=["Python code", "--allow-code"])
    report = ["report", lab / "a.edf", "-o", tmp_path / "a.html"]
    ambula.refuses(*report, "--model", lab / "model", naming=["never runs"])
    ambula(*report, "--recipe", lab / "lab.toml")
    assert not trouble.with_name("pids").exists()

    trouble.write_text("print")
    allowed = ambula(*run, "--allow-code", "--json")
    assert json.loads(allowed.stdout)["dose"]["starts"] == 1 and "raw chatter" in allowed.stderr
    assert survivors(trouble) == []
    trouble.with_name("pids").unlink()
    ambula("report", tmp_path / "study", "-o", tmp_path / "a.html")
    assert not trouble.with_name("pids").exists()


def test_a_benchmark_does_not_resume_from_an_earlier_text_of_the_file(ambula, lab, tmp_path):
    shutil.copy(LAB, tmp_path / "Mine.py")
    spec = tmp_path / "spec.toml"
    spec.write_text(f"decoders = ['python:Mine.py']\n[people]\nA = '{lab}/a.edf'")
    resumed = [ambula.json("benchmark", spec, "--allow-code")["n_resumed"] for _ in range(2)]
    (tmp_path / "Mine.py").write_text(LAB.read_text() + "# changed\n")
    assert [*resumed, ambula.json("benchmark", spec, "--allow-code")["n_resumed"]] == [0, 1, 0]


def test_a_console_runs_code_only_if_it_was_started_for_that(ambula, lab, trouble, tmp_path):
    study = tmp_path / "study"
    (study / "code/decoders").mkdir(parents=True)
    shutil.copy(LAB, study / "code/decoders/Lab.py")
    (study / "code/quick.toml").write_text(EAGER)
    setup = {"subject": "A", "recipe": "code/quick.toml"}

    def offered(api):
        return [decoder["name"] for decoder in api("catalogue")["decoders"]]

    with serving(ambula, study) as api:
        api("setup", setup)
        folder = api.upload(lab / "model", lab / "a.edf")
        for name in ("model", "a.edf"):
            api("import", {"folder": folder, "name": name})
        history = api("history")
        runs = [run["path"] for run in history["runs"]]
        order = {"protocol": "free", "model": history["models"][0]["path"], "allow_code": True}
        assert "allow-code" in api.refusal("run", order | {"ignore_chance": True})
        assert "allow-code" in api.refusal("train", {"runs": runs, "decoders": ["python:Lab.py"]})
        assert "python:Lab.py" not in offered(api)
    assert not trouble.with_name("pids").exists()
    with started(ambula.path, "serve", "--study", study, "--port", 0, "--allow-code") as server:
        api = Client(server.stdout.readline().split()[1])
        api("setup", setup)
        assert "python:Lab.py" in offered(api)
        outside = {"runs": runs, "decoders": [f"python:{LAB}"]}
        assert "code/decoders/lab_decoder.py" in api.refusal("train", outside)
        model = api.train(runs, "python:Lab.py")["path"]
        assert ambula.json("info", study / model)["decoder"] == "python:Lab.py" and ":" not in model


def test_nothing_outlives_a_killed_ambula(ambula, lab, trouble):
    trouble.write_text("daemon")
    command = ["replay", lab / "a.edf", "--model", lab / "model", "--allow-code"]
    with started(ambula.path, *command) as replay:
        assert replay.stderr.readline() == "spawned\n"
        assert len(survivors(trouble)) == 3
        replay.kill()
        replay.stderr.read()  # It ends once every process that holds it has.
    deadline_s = time.monotonic() + 30
    while survivors(trouble):
        assert time.monotonic() < deadline_s


def test_pyriemann_scores_as_tangent_does_and_a_network_runs_in_onnx(ambula, physionet):
    flags = [*physionet("S004", 6, 10, 14), "--recipe", "physionet-feet", "--channels", "central10"]
    network = f"python:{ROOT / 'examples/onnx_decoder.py'}"
    tangent, riemann, onnx = (
        ambula.json("evaluate", *flags, "--decoder", name)["balanced_accuracy"]
        for name in ("tangent", RIEMANN, network)
    )
    assert riemann == pytest.approx(tangent, abs=0.02) and onnx > 0.6


@pytest.mark.wall_clock
def test_pyriemann_drives_a_device_from_real_eeg_while_pylsl_listens(ambula, physionet, tmp_path):
    *training, later = physionet("S004", 6, 10, 14)
    flags = ["--recipe", "physionet-feet", "--channels", "central10", "--rate", 4]
    ambula("train", *training, *flags, "--decoder", RIEMANN, "-o", tmp_path / "model")
    python = Path(ambula.path).parents[1] / "venv-build/bin/python"  # It has pylsl.
    with (
        isolated(tmp_path) as inside,
        started(*inside, ambula.path, "device-sim", "--listen", "tcp:0") as device,
        started(*inside, python, ROOT / "tests/cli/outlets_peer.py") as listener,
        started(*inside, python, ROOT / "tests/cli/outlets_peer.py") as stalled,
        started(*inside, python, ROOT / "examples/lsl_display.py", "Lab") as display,
    ):
        links = ["--source", f"file:{later}", "--device", address_of(device), "--arm"]
        links += ["--allow-code", "--lsl-out", "Lab", "--countdown", 2, "--max-silence", 1]
        links += ["--duration", 12]
        with started(
            *inside, ambula.path, *free(tmp_path / "model", tmp_path / "s"), *links
        ) as run:
            assert listener.stdout.readline() == stalled.stdout.readline() == "listening\n"
            stalled.send_signal(signal.SIGSTOP)
            result = result_of(run)
        assert result["faults"] == [] and result["dose"]["starts"] >= 1
        assert "START" in wait_for(device, "WALKING")
        heard = json.loads(listener.stdout.readline())
        assert "####" in display.communicate(timeout=30)[0]

    rows = heard["feedback"]
    origin_s = median(s - row["time_s"] for s, row in zip(heard["stamps_s"], rows, strict=True))
    assert max(row["device_state"] for row in rows) >= 1 and max(row["bar"] for row in rows) > 0.3
    events = table(result["recording"].replace("eeg.vhdr", "events.tsv"))
    onsets_s = {row["trial_type"]: float(row["onset"]) for row in reversed(events)}
    for label in ("class/move", "command START"):
        _, stamp_s, came_s = next(event for event in heard["events"] if event[0] == label)
        assert abs(stamp_s - origin_s - onsets_s[label]) < BLOCK_S
        assert came_s - origin_s - onsets_s[label] < 2 * BLOCK_S


@pytest.mark.wall_clock
def test_a_decoder_that_hangs_stops_a_walk_in_time_and_shows_where(ambula, lab, trouble, tmp_path):
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        links = ["--source", "sim", "--device", address_of(device), "--arm", "--max-silence", 1]
        links += ["--allow-code", "--ignore-chance", "--duration", 30]
        with started(ambula.path, *free(lab / "model", tmp_path / "study"), *links) as run:
            wait_for(device, "WALKING")
            trouble.write_text("hang")
            began_s = time.monotonic()
            wait_for(device, "STOP")
            assert time.monotonic() - began_s < 0.25 + 0.25 + 0.2  # The next decision, its limit.
            result = result_of(run)
    assert result["status"] == 3 and result["faults"][0]["fault"] == "decoder_hung"
    assert "in misbehave" in result["faults"][0]["detail"] and survivors(trouble) == []
