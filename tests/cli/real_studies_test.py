import json

import mne
import numpy as np
import pytest
from scipy.signal import find_peaks, welch


@pytest.mark.parametrize(("task", "runs"), [("feet", (6, 10, 14)), ("hands", (4, 8, 12))])
def test_psd_is_as_good_as_its_peer(ambula, data, physionet, task, runs):
    people = json.loads((data / "eegmmidb/peer-scores.json").read_text())[task]
    flags = ["--recipe", f"physionet-{task}", "--decoder", "psd"]
    own = [
        ambula.json("evaluate", *physionet(person, *runs), *flags)["balanced_accuracy"]
        for person in people
    ]
    assert np.mean(own) >= {"feet": 0.784, "hands": 0.648}[task] - 0.015


def test_readiness_is_detected_before_the_movement_with_causal_filters(ambula, data):
    result = ambula.json("evaluate", data / "readiness/dorsiflexions.vhdr", "--recipe", "reach")
    readiness = result["readiness"]
    assert result["causal"] and readiness["score"] >= 0.52 and -1 < readiness["detection_s"] < 0
    assert readiness["movements"] == 50 and readiness["false_triggers_per_min"] > 0


def test_the_trigger_trades_detections_for_false_assists(ambula, data, tmp_path):
    command = ["train", data / "readiness/dorsiflexions.vhdr", "--recipe", "reach"]
    command += ["-o", tmp_path / "model"]
    strict = ambula.json(*command)["readiness"]
    loose = ambula.json(*command, "--max-false-assists", 0.1)["readiness"]["trigger"]
    assert strict["trigger"]["false_assists"] <= 0.05 < loose["false_assists"] <= 0.1
    assert loose["detections"] >= 0.65 > strict["trigger"]["detections"] >= 0.25
    for rate in ("detections", "false_assists"):
        curve = [point[rate] for point in strict["trigger_curve"]]
        assert curve == sorted(curve, reverse=True) and curve[-1] == 0


def test_onsets_can_come_from_the_emg(ambula, data):
    flags = ["--recipe", "reach", "--onsets", "emg:EMG"]
    readiness = ambula.json("evaluate", data / "readiness/dorsiflexions.vhdr", *flags)["readiness"]
    # The recording has several strong bursts that carry no marker.
    assert 50 <= readiness["movements"] <= 58 and readiness["score"] >= 0.52


def test_offline_filters_are_labelled_and_make_no_model(ambula, data, tmp_path):
    flags = [data / "readiness/dorsiflexions.vhdr", "--recipe", "reach-offline"]
    result = ambula.json("evaluate", *flags)
    assert not result["causal"] and any("future" in warning for warning in result["warnings"])
    assert result["readiness"]["score"] > 0.4
    ambula.refuses("train", *flags, "-o", tmp_path / "model", naming=["future"])


@pytest.mark.parametrize("method", ["hinf", "ica"])
def test_eye_removal_takes_blinks_and_leaves_alpha(ambula, data, tmp_path, method):
    original = data / "eog/eeglab_data.set"
    ambula("convert", original, tmp_path / "clean.vhdr", "--eyes", method, "--eog", "FPz,EOG1")
    before, after = (
        mne.io.read_raw(path, verbose="error") for path in (original, tmp_path / "clean.vhdr")
    )
    vertical = np.subtract(*before.get_data(["FPz", "EOG1"]))
    blinks = find_peaks(vertical - np.median(vertical), height=150e-6, distance=64)[0]
    assert len(blinks) > 8

    def blink_amplitude(raw):
        mean = raw.get_data("Fz")[0][blinks[:, None] + np.arange(-64, 1)].mean(0)
        return abs(mean[-1] - mean[:26].mean())

    def alpha_power(raw):
        frequencies_hz, density = welch(raw.get_data("Oz")[0], 128)
        return density[(frequencies_hz >= 8) & (frequencies_hz <= 13)].sum()

    left, alpha = (
        blink_amplitude(after) / blink_amplitude(before),
        alpha_power(after) / alpha_power(before),
    )
    print(f"{method}: {len(blinks)} blinks, {1 - left:.1%} removed, alpha {alpha - 1:+.1%}")
    assert left < 0.3 and alpha == pytest.approx(1, abs=0.1)
