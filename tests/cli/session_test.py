"""What the participant and the operator are shown during a session."""

import json
import os
import re
import shutil
import tomllib
from pathlib import Path

import mne
import numpy as np
import pytest
from console_client import Client, arm, serving
from rig import address_of, started, table

ROOT = Path(__file__).parents[2]


@pytest.fixture
def api(ambula, tmp_path):
    with serving(ambula, tmp_path / "study") as client:
        yield client


def texts_in(value):
    """Each `text` and instruction of a protocol file, whatever the options."""
    if isinstance(value, list):
        return {text for item in value for text in texts_in(item)}
    if not isinstance(value, dict):
        return set()
    lines = [line for line in value.get("instructions", []) if isinstance(line, str)]
    own = {value.get("text", "$"), *lines}
    return {text for text in own if not text.startswith("$")} | texts_in(list(value.values()))


def test_every_text_for_the_participant_is_in_every_language():
    languages = {
        path.stem: tomllib.loads(path.read_text()) for path in ROOT.glob("languages/*.toml")
    }
    assert sorted(languages) == ["de", "en", "es", "it"]
    texts = set(languages["en"]["texts"])
    for code, language in languages.items():
        assert set(language["texts"]) == texts and all(language["texts"].values())
        assert language.get("machine_made", False) == (code != "en")
    for path in ROOT.glob("protocols/*.toml"):
        assert set() != texts_in(tomllib.loads(path.read_text())) <= texts, path.name
    # In these files, a string with a capital and a small letter is for the participant.
    sentence = r'"((?=[A-Z])[^"\n]*[a-z][^"\n]*)"'
    for name, pattern in [
        ("server/screens.cc", sentence),
        ("server/run_view.cc", sentence),
        ("server/progress_screen.cc", sentence),
        ("protocol/notice.cc", sentence),
        ("session/signal_check.h", sentence + "}"),
    ]:
        found = re.findall(pattern, (ROOT / "src/ambula" / name).read_text())
        assert set() != set(found) <= texts, name


def test_each_protocol_has_tones_instructions_and_forms(api):
    for protocol in (one for study in api("catalogue")["studies"] for one in study["protocols"]):
        assert any(look["tone_hz"] > 0 for look in protocol["looks"]), protocol["name"]
        assert protocol["instructions"], protocol["name"]
        assert set(protocol["forms"]) == set(protocol["options"]), protocol["name"]


@pytest.mark.parametrize("protocol", ["wheelchair-calibration", "wheelchair-evaluation"])
def test_the_wheelchairs_briefing_says_which_imagery_turns_which_way(api, protocol):
    api("brief", {"protocol": protocol})
    assert "hands to turn left, and both feet to turn right" in api("display")["lines"][0]


@pytest.mark.parametrize("protocol", ["gait-calibration", "step-calibration", "calibration"])
def test_the_announced_length_is_the_real_one(api, protocol):
    api("setup", {"subject": "A"})
    order = {"options": {"pairs": "1"} if protocol.startswith("gait") else {}}
    announced = api("protocol", {"protocol": protocol, **order})
    summary = api.run(protocol, **order)
    assert announced["duration_s"] == pytest.approx(summary["duration_s"], rel=0.05)
    assert announced["trials"] == summary["scores"]["trials"]


def test_a_lab_adds_a_language_and_mends_a_shipped_one(api, tmp_path):
    folder = tmp_path / "study/code/languages"
    folder.mkdir(parents=True)
    (folder / "fr.toml").write_text('name = "Français"\ntexts."What to do" = "Que faire"')
    (folder / "es.toml").write_text('machine_made = false\ntexts."What to do" = "Instrucciones"')
    (folder / "nl.toml").write_text("texts = 3 3")
    catalogue = api("catalogue")
    assert "nl.toml" in catalogue["problems"][0]
    assert [one["code"] for one in catalogue["languages"] if one["machine_made"]] == ["de", "it"]
    api("setup", {"subject": "A"})
    api("brief", {"protocol": "calibration"})
    for code, title, line in [("fr", "Que faire", "Feel the"), ("es", "Instrucciones", "Sienta")]:
        api("participant", {"subject": "A", "language": code})
        assert api("display")["title"] == title
        assert api("display")["lines"][1].startswith(line)
    assert "nl.toml" in api.refusal("participant", {"subject": "A", "language": "nl"})


@pytest.mark.wall_clock
def test_no_movement_begins_during_the_countdown(api, eager_model, tmp_path):
    shutil.copy(eager_model, tmp_path / "study/eager.model")
    api("setup", {"subject": "A", "max_silence_s": 2})
    api("run", {"protocol": "free", "model": "eager.model", "countdown_s": 2})
    assert api("display")["screen"] == "briefing"

    def walks(state):
        return state["run"]["device_state"] == "WALKING"

    arm(api)
    api.until("state", walks)
    assert len(api("signal")["channels"][0]["trace_uv"]) > 100
    api("unwanted", {})
    api("pause", {})
    api.until("state", lambda state: state["run"]["device_state"] == "STANDING")
    assert api("display")["screen"] == "pause"
    api("resume", {})
    api.until("state", walks)
    api("end", {})
    summary = api.until("state", lambda state: state["run"]["ended"])["run"]["summary"]
    assert api("display")["screen"] == "end"
    assert (summary["dose"]["starts"], summary["dose"]["unwanted_starts"]) == (2, 1)
    log = table(next(tmp_path.rglob("*_log.tsv")))
    released = [float(row["time_s"]) for row in log if row["what"] in ("armed", "resumed")]
    starts = [float(row["time_s"]) for row in log if row["detail"] == "START"]
    assert min(np.subtract(starts, released[-2:])) >= 2


@pytest.mark.wall_clock
def test_the_stream_serves_a_check_a_second_check_and_a_run(ambula, api, physionet, tmp_path):
    (played,) = physionet("S004", 6)
    with started(ambula.path, "stream", played, "--to", "rda:0") as amplifier:
        source = address_of(amplifier)
        api("setup", {"subject": "A", "source": source, "max_silence_s": 2})
        for _ in range(2):
            api("check", {})
            api.until("signal", bool)
        assert len(ambula.check("--source", source, "--duration", 2)["channels"]) == 64
        api("without", {"channel": "cz"})
        api("run", {"protocol": "still", "options": {"each_s": "1"}})
        summary = api.until("state", lambda state: state["run"]["ended"])["run"]["summary"]
        assert amplifier.poll() is None
    assert (summary["complete"], summary["faults"]) == (True, [])
    channels = table(next(tmp_path.rglob("*_channels.tsv")))
    assert [row["name"] for row in channels if row["status"] == "bad"] == ["Cz.."]
    recorded = mne.io.read_raw(tmp_path / "study" / summary["recording"], verbose="error")
    original = mne.io.read_raw(played, verbose="error").get_data(stop=recorded.n_times)
    np.testing.assert_allclose(recorded.get_data(), original, atol=1e-9)


@pytest.mark.wall_clock
def test_a_run_serves_the_display_which_can_stop_it(ambula, eager_model, tmp_path):
    flags = ["--protocol", "free", "--source", "sim", "--device", "sim", "--model", eager_model]
    flags += ["--out", tmp_path, "--subject", "A", "--max-silence", 2, "--json"]
    with started(ambula.path, "run", *flags, "--display", 0, "--language", "de") as run:
        assert "machine-made" in run.stderr.readline()
        page = Client(run.stderr.readline().split()[1])
        assert page("display")["title"] == "Was zu tun ist"
        assert page.ask("arm", {})[0] == 404
        assert os.listdir(tmp_path) == []
        page("ready", {})
        page.until("display", lambda scene: scene.get("countdown") == 2)
        assert page.until("display", lambda scene: scene["walking"])["text"].startswith("Gehen")
        page("stop", {})

        assert run.wait(30) == 3
        assert json.load(run.stdout)["faults"][0]["fault"] == "emergency_stop"
    ambula.refuses("run", *flags[:-1], "--display", 0, "--language", "xx", naming=["de, es"])
