"""BrainFlow's own library, with its synthetic and playback boards."""

import os
import subprocess
import sys
import time
from pathlib import Path

import mne
import numpy as np
import pytest
from rig import free, own_network, result_of, side_by_side, simulated_eeg_uv, started

CYTON_NAMES = ["Fp1", "Fp2", "C3", "C4", "Cz", "Pz", "O1", "O2"]


@pytest.fixture(scope="module")
def inside(ambula):
    """Runs the program with no variable for BrainFlow, so it must find the package itself."""
    with own_network(f"PATH={Path(sys.executable).parent}:{os.environ['PATH']}") as network:

        def run(*words):
            with started(*network, ambula.path, *words) as child:
                return result_of(child)

        yield run


@pytest.mark.wall_clock
def test_the_synthetic_board_keeps_time(inside):
    result = inside("check", "--source", "brainflow:synthetic", "--duration", 3, "--json")
    assert [channel["name"] for channel in result["channels"]][:4] == ["Fz", "C3", "Cz", "C4"]
    assert result["simulated"] and result["sampling_rate_hz"] == 250
    assert result["timing"]["measured_rate_hz"] == pytest.approx(250, rel=0.05)
    assert result["timing"]["lost_samples"] == 0


def cyton_rows():
    """A Cyton's rows are its counter, 8 of EEG, 13 others, the time and the marker."""
    eeg_uv = np.stack([simulated_eeg_uv()[name][: 8 * 128] for name in CYTON_NAMES])
    rows = np.zeros((24, 2000))
    rows[0], rows[22] = np.arange(2000) % 256, time.time() + np.arange(2000) / 250
    rows[1:9] = mne.filter.resample(eeg_uv.astype(float), 250, 128, verbose="error")
    return rows


@pytest.mark.parametrize("lost", [range(0), range(1100, 1103), range(1018, 1030)], ids=str)
@pytest.mark.wall_clock
def test_a_played_cyton_drives_the_device(ambula, inside, eager_model, tmp_path, lost):
    rows, n_lost = cyton_rows(), len(lost)
    np.savetxt(tmp_path / "cyton.csv", np.delete(rows, lost, axis=1).T, "%.6f", "\t")
    flags = ["--source", "brainflow:playback", "--board-file", tmp_path / "cyton.csv"]
    flags += ["--master-board", "CYTON_BOARD", "--montage", ",".join(CYTON_NAMES)]
    flags += ["--device", "sim", "--duration", 5, "--max-silence", 1]
    result = inside(*free(eager_model, tmp_path / "study"), *flags)
    assert [fault["fault"] for fault in result["faults"]] == ["lost_samples"] * (n_lost > 0)
    assert result["lost_samples"] == n_lost
    recorded = mne.io.read_raw(result["recording"], verbose="error").get_data(stop=1000)
    np.testing.assert_allclose(1e6 * recorded, rows[1:9, :1000], atol=1e-3)
    events = ambula.json("info", result["recording"])["events"]
    assert "command START" in [event["label"] for event in events]


@pytest.fixture(scope="module")
def checked(inside, data):
    """The results of `check` on the played files of bug reports."""
    boards = {"loss-at-wrap": "cyton", "second-loss": "cyton", "muse-rails": "muse-2"}
    boards["ant-volts"] = 26

    def check(name):
        flags = ["--board-file", data / f"field-more/live-{name}/r.csv"]
        flags += ["--master-board", boards[name], "--duration", 4, "--json"]
        return inside("check", "--source", "brainflow:playback", *flags)

    return side_by_side(check, list(boards), at_once=2)


@pytest.mark.parametrize(("name", "n_lost"), [("loss-at-wrap", 12), ("second-loss", 13)])
@pytest.mark.wall_clock
def test_the_counter_shows_every_loss(checked, name, n_lost):
    assert checked[name].result()["timing"]["lost_samples"] == n_lost


@pytest.mark.wall_clock
def test_a_muse_is_railed_at_the_end_of_its_converter(checked):
    channels = checked["muse-rails"].result()["channels"]
    assert [channel["name"] for channel in channels if "Railed" in str(channel)] == ["AF7"]


@pytest.mark.wall_clock
def test_ant_neuros_volts_are_not_flat(checked):
    assert "Flat" not in str(checked["ant-volts"].result()["channels"])


def test_a_file_has_the_channels_and_rails_of_its_board(ambula, data):
    def eeg_of(case):
        channels = ambula.json("info", data / f"field-more/{case}/r.csv")["channels"]
        return [channel for channel in channels if channel["kind"] == "eeg"]

    assert len(eeg_of("brainflow-file-columns")) == 4
    assert sum(channel["n_saturated"] for channel in eeg_of("brainflow-file-rails")) == 300
    assert [1 < channel["std_uv"] < 100 for channel in eeg_of("live-ant-volts")] == [True] * 8


@pytest.mark.parametrize("n_lost", [0, 12])
def test_a_muses_file_shows_a_lost_packet(ambula, tmp_path, n_lost):
    """Its rows are the packet's number, 4 of EEG, another, the time and the marker."""
    rows = np.random.default_rng(0).normal(0, 20, (8, 2400))
    rows[0], rows[6], rows[7] = np.arange(2400) // 12, 1.7e9 + np.arange(2400) / 256, 0
    kept = np.delete(rows, range(1200, 1200 + n_lost), axis=1)
    np.savetxt(tmp_path / "muse.csv", kept.T, "%.6f", "\t")
    segments = ambula.json("info", tmp_path / "muse.csv")["segments"]
    assert [segment["n_samples"] for segment in segments] == ([1200, 1188] if n_lost else [2400])


@pytest.mark.parametrize(("version", "words"), [("4.9.3", "is 4.9.3"), ("5.10.0", "lacks")])
def test_an_old_brainflow_is_refused(ambula, monkeypatch, tmp_path, version, words):
    """This library says its version, and has no other function."""
    (tmp_path / "a.c").write_text(
        "#include <stdio.h>\nint get_version_board_controller(char* text, int* n, int room) {"
        f'*n = snprintf(text, room, "{version}"); return 0; }}'
    )
    subprocess.run(["cc", "-shared", "-fPIC", "a.c", "-o", "a.so"], cwd=tmp_path, check=True)
    monkeypatch.setenv("AMBULA_BRAINFLOW", str(tmp_path / "a.so"))
    ambula.refuses("check", "--source", "brainflow:synthetic", naming=[words, "pip install -U"])


def test_a_file_of_another_board_is_named(ambula, data):
    path = data / "field-more/live-wrong-master/r.csv"
    with own_network(f"PATH={Path(sys.executable).parent}:{os.environ['PATH']}") as network:
        flags = ["--source", "brainflow:playback", "--board-file", path]
        with started(*network, ambula.path, "check", *flags, "--master-board", "ganglion") as check:
            assert "has 24 columns, and --master-board ganglion writes 15" in check.communicate()[1]


def test_mistakes_are_named(ambula, monkeypatch, tmp_path):
    monkeypatch.setenv("AMBULA_BRAINFLOW", str(tmp_path / "none.so"))
    check = ["check", "--source"]
    ambula.refuses(*check, "brainflow:cyton", naming=["pip install brainflow"])
    ambula.refuses(*check, "brainflow:cytron", naming=["cytron", "cyton-daisy"])
    ambula.refuses(*check, "brainflow:playback", naming=["--master-board"])


def test_a_missing_port_is_named(ambula, tmp_path):
    with own_network(f"PATH={Path(sys.executable).parent}:{os.environ['PATH']}") as network:
        flags = ["--source", "brainflow:cyton", "--serial-port", tmp_path / "none"]
        with started(*network, ambula.path, "check", *flags) as check:
            assert "its port does not open" in check.communicate()[1]
