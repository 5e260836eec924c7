"""Training, replay and the loop, against the program."""

import os
import pickle
import signal
import threading
import time

import numpy as np
import pytest

import ambula

pytestmark = pytest.mark.filterwarnings("ignore::ambula.InputWarning")


@pytest.fixture(scope="module")
def model(days):
    return ambula.train(days[:2], channels="central10", max_false_starts=3)


@pytest.fixture(scope="module")
def recording(days):
    return ambula.read(days[2])


def test_trains_the_programs_file(program, days, model, tmp_path):
    flags = ["--channels", "central10", "--max-false-starts", 3, "-o", tmp_path / "program"]
    summary = program.json("train", *days[:2], *flags)
    model.save(tmp_path / "python")
    assert (tmp_path / "python").read_bytes() == (tmp_path / "program").read_bytes()
    assert model.training["thresholds"] == summary["thresholds"]
    assert ambula.load_model(tmp_path / "program").info == program.json("info", tmp_path / "python")
    assert bytes(pickle.loads(pickle.dumps(model))) == bytes(model)


def test_files_arrays_and_raws_evaluate_as_in_the_program(program, physionet):
    files = physionet("S004", 6, 10)
    expected = program.json("evaluate", *files, "--recipe", "physionet-feet", "--decoder", "mdm")
    options = {"classes": {"rest": "T0", "move": ["T2"]}, "channels": "sensorimotor27"}
    assert ambula.evaluate(files, decoder="mdm", **options) == expected
    mixed = [ambula.read(files[0]), ambula.to_mne(ambula.read(files[1]))]
    assert ambula.evaluate(mixed, decoder="mdm", **options)["auc"] == expected["auc"]


def test_a_recipe_can_be_a_dict_and_a_start_a_model(days):
    recipe = ambula.load_recipe("walk")
    recipe["signal"]["channels"] = ("C3", "Cz", "C4")
    recipe["decoder"] = {"name": "eegnet", "epochs": np.int64(2)}
    generic = ambula.train(days[0], recipe=recipe, seed=3)
    assert generic.training["epochs"] == 2 and len(generic.info["channels"]) == 3
    assert bytes(generic) != bytes(ambula.train(days[0], recipe=recipe, seed=4))
    tuned = ambula.train(days[1], from_model=generic, tune="last3")
    assert len(tuned.info["training_files"]) == 2


@pytest.mark.parametrize("name", ["gait", "path", "reach", "step", "wheelchair"])
def test_a_recipe_survives_being_a_dict(name, tmp_path):
    (tmp_path / "a.toml").write_text(ambula._options.to_toml(ambula.load_recipe(name)))
    assert ambula.load_recipe(tmp_path / "a.toml") == ambula.load_recipe(name)


@pytest.mark.parametrize(
    ("options", "naming"),
    [
        ({"windows": 2}, "no option 'windows'.*classes.*from_model"),
        ({"window": "long"}, "window is 'long'"),
        ({"decoder": "svm"}, "tangent"),
        ({"recipe": {"window": {"length_s": -1}}}, "^recipe: 'length_s'"),
        ({"recipe": {"signal": {"order": object()}}}, "'order'"),
        ({"seed": -1}, "seed"),
        ({"unit": "mV"}, r"read\(\)"),
    ],
)
def test_a_bad_option_is_named(recording, options, naming):
    with pytest.raises(ambula.InputError, match=naming):
        ambula.train(recording, **options)


def test_bad_inputs_and_outputs_are_refused(days, recording, model):
    volts = ambula.Recording(recording.samples * 1e-6, 128, recording.channels, recording.events)
    with pytest.raises(ambula.InputError, match="holds microvolts"):
        ambula.evaluate(volts)
    with pytest.raises(ambula.InputError, match="no recording"):
        ambula.evaluate([])
    with pytest.raises(TypeError, match="ndarray"):
        ambula.evaluate(recording.samples)
    with pytest.raises(ambula.InputError, match="day0"):
        ambula.load_model(days[0])
    with pytest.raises(ambula.InputError, match="would be lost"):
        model.save(days[0])


def test_replay_gives_the_programs_decisions(program_decisions, days, recording, model, tmp_path):
    model.save(tmp_path / "model")
    expected = program_decisions(days[2], tmp_path / "model")
    result = ambula.replay(recording, model)
    assert result.decisions.dtype.names == expected.dtype.names
    assert result.decisions.tolist() == expected.tolist()
    assert result.summary["control"]["hits"] > 0


def test_replay_goes_on_without_a_failed_electrode(recording, model):
    samples = recording.samples.copy()
    samples[recording.channel_names.index("Cz")] = np.nan
    failed = ambula.Recording(samples, recording.sampling_rate_hz, recording.channels)
    assert "START" not in ambula.replay(failed, model).decisions["command"]
    assert "START" in ambula.replay(failed, model, without=["Cz"]).decisions["command"]


@pytest.mark.parametrize(("size", "unit"), [(1, "uV"), (37, "V"), (10**6, "uV")])
def test_the_loop_decides_as_replay_does(recording, model, size, unit):
    samples = recording.samples * np.float64(1e-6 if unit == "V" else 1)
    loop = ambula.Loop(model, recording.channel_names, 128, unit=unit)
    blocks = (samples[:, i : i + size] for i in range(0, samples.shape[1], size))
    decisions = np.concatenate([loop.push(block) for block in blocks])
    assert decisions.tolist() == ambula.replay(recording, model).decisions.tolist()
    assert loop.finish()["n_decisions"] == len(decisions)
    with pytest.raises(ambula.InputError, match="finished"):
        loop.push(samples)


@pytest.mark.parametrize("harm", ["nan", "gap"])
def test_a_bad_signal_stops_the_walk(recording, model, harm):
    decisions = ambula.replay(recording, model).decisions
    end = round(decisions["time_s"][decisions["device_state"] == "WALKING"][0] * 128)
    loop = ambula.Loop(model, recording.channels, 128)
    assert loop.push(recording.samples[:, :end])["device_state"][-1] == "WALKING"
    block = recording.samples[:, end : end + 1]
    after = loop.push(block * np.nan) if harm == "nan" else loop.push(block, gap_s=1)
    assert list(after["command"]) == ["STOP"] and np.isnan(after["p_move"][0])


def test_the_loop_refuses_bad_blocks(recording, model):
    loop = ambula.Loop(model, recording.channels, 128)
    with pytest.raises(ambula.InputError, match=r"\[channel, sample\]"):
        loop.push(recording.samples[:, :5].T)
    with pytest.raises(ambula.InputError, match="unit is 'uV'"):
        for s in range(128):
            loop.push(recording.samples[:, s : s + 1] * 1e-6)
    with pytest.raises(ambula.InputError, match="C3"):
        ambula.Loop(model, ["O1", "O2"], 128)


def test_ctrl_c_ends_a_long_training(days):
    recipe = {"decoder": {"name": "eegnet", "epochs": 5000, "patience": 0}}
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    began_s = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        ambula.train(days, recipe=recipe)
    signal.signal(signal.SIGINT, previous)
    assert time.monotonic() - began_s < 20
