"""BrainFlow's own library, with its synthetic and playback boards."""

import os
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
