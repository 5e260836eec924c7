"""LSL as the vendors' apps publish it, through the real liblsl."""

import json
import sys
from pathlib import Path

import mne
import numpy as np
import pytest
from rig import (
    address_of,
    extra,
    free,
    isolated,
    result_of,
    side_by_side,
    simulated_eeg_uv,
    started,
    table,
)

pytestmark = pytest.mark.wall_clock

FLAGS = {
    "Muse": ["--markers", "Markers"],
    "obci_eeg1": ["--markers", "obci_eeg2"],
    "Twin": ["--lsl-match", "left"],
}
SOUND = [
    "eego",
    "LiveAmp",
    "g.Nautilus",
    "BrainAmp",
    "openvibeSignal",
    "NIC-EEG",
    "obci_eeg1",
    "Twin",
]
FAULTY = {"eego lossy": "lost_samples", "LiveAmp lossy": "lost_samples", "Muse": "backlog"}


@pytest.fixture(scope="module")
def eeg_uv():
    return np.stack([simulated_eeg_uv()[name] for name in ("C3", "Cz", "C4")], axis=1)


@pytest.fixture(scope="module")
def lab(ambula, eeg_uv, tmp_path_factory):
    """Gives a function that starts the program where the apps are."""
    folder = tmp_path_factory.mktemp("lab")
    np.save(folder / "eeg.npy", eeg_uv)
    apps = [sys.executable, Path(__file__).with_name("lsl_apps.py"), folder / "eeg.npy"]
    with isolated(folder) as inside, started(*inside, *apps) as publisher:
        address_of(publisher)
        yield lambda *words: started(*inside, ambula.path, *words)


@pytest.fixture(scope="module")
def runs(lab, eager_model, tmp_path_factory):
    def run_case(name):
        flags = [
            "--source",
            f"lsl:{name}",
            "--device",
            "sim",
            "--duration",
            6,
            *FLAGS.get(name, []),
        ]
        with lab(*free(eager_model, tmp_path_factory.mktemp("study")), *flags) as run:
            return result_of(run)

    return side_by_side(run_case, [*SOUND, *FAULTY], at_once=6)


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_stream_gives_no_fault_and_its_microvolts(ambula, runs, eeg_uv, name):
    result = runs[name].result()
    assert (result["status"], result["faults"], result["lost_samples"]) == (0, [], 0)
    raw = mne.io.read_raw(result["recording"], verbose="error")
    np.testing.assert_allclose(
        1e6 * raw.get_data(["C3", "Cz", "C4"]).T, eeg_uv[: 6 * 128], atol=0.051
    )
    info = ambula.json("info", result["recording"])
    assert [channel["kind"] for channel in info["channels"]].count("eeg") == 3
    assert any(event["label"].endswith("command START") for event in info["events"])


@pytest.mark.parametrize("name", FAULTY)
def test_lost_and_stale_samples_still_stop_the_device(runs, name):
    result = runs[name].result()
    assert result["status"] == 3 and result["device_stands"]
    assert result["faults"][0]["fault"] == FAULTY[name]
    assert result["faults"][0]["time_s"] == pytest.approx(4, abs=0.07)
    expected = {"eego lossy": pytest.approx(16, abs=3), "LiveAmp lossy": 4, "Muse": 0}
    assert result["lost_samples"] == expected[name]


@pytest.mark.parametrize("name", ["BrainAmp", "Muse", "openvibeSignal", "NIC-EEG", "obci_eeg1"])
def test_markers_land_on_their_sample(ambula, runs, name):
    events = ambula.json("info", runs[name].result()["recording"])["events"]
    onsets_s = [event["onset_s"] for event in events if event["label"] in ("go", "3")]
    assert onsets_s == [pytest.approx(2, abs=0.03)]


def test_old_markers_hold_no_switch_and_their_lost_stream_is_opened_again(
    lab, eager_model, tmp_path
):
    flags = ["--source", "lsl:Pedal", "--device", "sim", "--duration", 9, "--max-silence", 1]
    with lab(*free(eager_model, tmp_path), *flags, "--enabling-switch", "marker:held") as run:
        result = result_of(run)
    log = [f"{row['what']} {row['detail']}" for row in table(extra(result["recording"], "log.tsv"))]
    story = [line for line in log if line.startswith(("signal", "reconnected", "command START"))]
    expected = ["s old", "stream has gone", "reconnected the marker stream", "command START"]
    assert all(part in line for part, line in zip(expected, story, strict=True)), story
    assert result["faults"] == []


def test_two_eeg_streams_of_one_name_are_not_guessed_between(lab):
    with lab("check", "--source", "lsl:Twin") as check:
        message = check.communicate()[1]
    assert check.returncode == 1 and all(
        part in message for part in ("left", "right", "--lsl-match")
    )


def test_check_names_another_clock(lab, runs):
    with lab("check", "--source", "lsl:openvibeSignal", "--duration", 3, "--json") as check:
        timing = result_of(check)["timing"]
    assert timing["other_clock"] and timing["verdict"] == "good" and timing["age_s"] < 0.05


def test_sources_lists_every_stream(lab):
    with lab("sources", "--json") as listing:
        found = json.loads(listing.communicate()[0])["sources"]
    muses = [one["detail"] for one in found if one["address"] == "lsl:Muse"]
    assert [detail.split(", on")[0] for detail in muses] == [
        "type 'ACC', 3 channels, 52 Hz",
        "type 'EEG', 3 channels, 128 Hz",
        "type 'PPG', 3 channels, 64 Hz",
    ]
