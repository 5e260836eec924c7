"""Only EEG is decoded, from vendors' files and from a stream."""

import itertools
import json

import numpy as np
import pytest
from numpy.typing import NDArray
from rig import BLOCK, Amplifier

MUSE = ["RAW_TP9", "RAW_AF7", "RAW_AF8", "RAW_TP10"]
VENDORS = {
    "brainflow-csv/BrainFlow-RAW_0.csv": [f"#{column}" for column in range(1, 9)],
    "bids-channels/sub-01_task-mi_eeg.vhdr": ["C3", "Cz", "C4", "Pz"],
    "emotiv-csv/rec.csv": ["EEG.AF3", "EEG.FC5", "EEG.FC6", "EEG.O1"],
    "emotiv-edf/rec.edf": ["AF3", "FC5", "FC6", "O1"],
    "mind-monitor/rec.csv": MUSE,
    "openvibe-v1-csv/rec.csv": ["C3", "Cz", "C4", "Pz"],
    "real/muselsl-markers.csv": ["TP9", "AF7", "AF8", "TP10"],
    "real/unicorn-rec.csv": [f"EEG {number}" for number in range(1, 9)],
    "real/als-014.xdf": [f"#{column}" for column in range(16)],
}


def eeg_of(info: dict) -> list[str]:
    return [channel["name"] for channel in info["channels"] if channel["kind"] == "eeg"]


def counting_amplifier(name: str, freezes_after_blocks: float = np.inf) -> Amplifier:
    """Three electrodes, and a count of samples that goes on when they freeze."""
    amplifier, numbers = Amplifier(["C3", "Cz", "C4", name]), itertools.count()

    def alter(block: NDArray[np.float32]) -> NDArray[np.float32]:
        number = next(numbers)
        if number >= freezes_after_blocks:
            block[:] = 12
        block[:, 3] = number * BLOCK + np.arange(BLOCK)
        return block

    amplifier.alter = alter
    return amplifier


@pytest.mark.parametrize("file", VENDORS)
def test_a_vendors_file_has_its_eeg_and_no_more(ambula, data, file):
    info = ambula.json("info", data / "field" / file, "--sampling-rate", 250)
    assert eeg_of(info) == VENDORS[file]


def test_a_gyroscope_is_decoded_only_on_request(ambula, data):
    folder = data / "field/sensors-as-eeg"
    command = ["evaluate", folder / "rec.csv", "--sampling-rate", 128]
    command += ["--recipe", folder / "r.toml", "--decoder", "tangent"]  # `auto` ignores a gain.
    result = ambula.json(*command)
    assert not result["above_chance"]
    assert '--kinds "Gyroscope X=eeg"' in " ".join(result["warnings"])
    gyroscopes = [
        "--kinds",
        "Gyroscope X=eeg,Gyroscope Y=eeg",
        "--channels",
        "Gyroscope X,Gyroscope Y",
    ]
    assert ambula.json(*command, *gyroscopes)["balanced_accuracy"] > 0.9
    ambula.refuses(*command, "--channels", "EEG 1,Gyroscope X", naming=["Gyroscope X"])
    doubted = ambula.json(*command, "--montage", "Cz,Knee", "--channels", "Cz,Knee")
    assert "decoded, and are not EEG: Knee" in " ".join(doubted["warnings"])
    ambula.refuses(*command, "--kinds", "Gyroscope X", naming=["--kinds", "Gyroscope X=eeg"])
    ambula.refuses(*command, "--kinds", "Gyro=eeg", naming=["Gyro=eeg", "Gyroscope X"])


@pytest.mark.parametrize("name", ["SampleCounter", "Ch4"])
@pytest.mark.parametrize("freezes", [True, False])
@pytest.mark.wall_clock
def test_a_live_counter_hides_no_frozen_amplifier(ambula, tmp_path, name, freezes):
    amplifier = counting_amplifier(name, 48 if freezes else np.inf)
    flags = ["--source", amplifier.address, "--device", "sim", "--max-silence", 2, "--json"]
    flags += ["--out", tmp_path, "--subject", "A", "--duration", 3.5]
    run = ambula("run", "--protocol", "calibration", *flags, status=3 if freezes else 0)
    result = json.loads(run.stdout)
    assert [fault["fault"] for fault in result["faults"]][:1] == (["flat"] if freezes else [])
    assert eeg_of(ambula.json("info", result["recording"])) == ["C3", "Cz", "C4"]


@pytest.mark.parametrize(
    ("flags", "judged"),
    [([], []), (["--kinds", "Ch4=eeg"], ["Ch4"]), (["--montage", "Ch4=eeg"], ["Ch4"])],
)
@pytest.mark.wall_clock
def test_check_judges_a_streams_counter_only_if_it_is_called_eeg(ambula, flags, judged):
    source = counting_amplifier("Ch4").address
    result = ambula.check("--source", source, "--duration", 1.5, *flags)
    assert [channel["name"] for channel in result["channels"]] == ["C3", "Cz", "C4", *judged]
    assert any("count or ramp: Ch4" in warning for warning in result["warnings"]) == (not judged)
