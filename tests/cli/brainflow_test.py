"""BrainFlow's own library, with its synthetic and playback boards."""

import os
import sys
import time
from pathlib import Path

import mne
import numpy as np
import pytest
from rig import free, own_network, result_of, simulated_eeg_uv, started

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


@pytest.mark.parametrize("n_lost", [0, 3])
@pytest.mark.wall_clock
def test_a_played_cyton_drives_the_device(ambula, inside, eager_model, tmp_path, n_lost):
    """A Cyton's rows are its counter, 8 of EEG, 13 others, the time and the marker."""
    eeg_uv = np.stack([simulated_eeg_uv()[name][: 8 * 128] for name in CYTON_NAMES])
    rows = np.zeros((24, 2000))
    rows[0], rows[22] = np.arange(2000) % 256, time.time() + np.arange(2000) / 250
    rows[1:9] = mne.filter.resample(eeg_uv.astype(float), 250, 128, verbose="error")
    np.savetxt(
        tmp_path / "cyton.csv", np.delete(rows, range(1100, 1100 + n_lost), axis=1).T, "%.6f", "\t"
    )
    flags = ["--source", "brainflow:playback", "--board-file", tmp_path / "cyton.csv"]
    flags += ["--master-board", "CYTON_BOARD", "--montage", ",".join(CYTON_NAMES)]
    flags += ["--device", "sim", "--duration", 5, "--max-silence", 1]
    result = inside(*free(eager_model, tmp_path / "study"), *flags)
    assert [fault["fault"] for fault in result["faults"]] == ["lost_samples"] * (n_lost > 0)
    assert result["lost_samples"] == n_lost
    recorded = mne.io.read_raw(result["recording"], verbose="error").get_data(stop=1100)
    np.testing.assert_allclose(1e6 * recorded, rows[1:9, :1100], atol=1e-3)
    events = ambula.json("info", result["recording"])["events"]
    assert "command START" in [event["label"] for event in events]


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
