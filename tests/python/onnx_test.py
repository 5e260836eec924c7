import json

import numpy as np
import onnxruntime
import pytest

import ambula

pytestmark = pytest.mark.filterwarnings("ignore::ambula.InputWarning")


def run(path, windows_uv):
    session = onnxruntime.InferenceSession(path, providers=["CPUExecutionProvider"])
    metadata = session.get_modelmeta().custom_metadata_map
    return session.run(["probabilities"], {"windows_uv": windows_uv})[0], metadata


@pytest.mark.parametrize(
    ("signal", "scaling"),
    [({}, "training"), ({"bands_hz": [[8, 13], [13, 30]], "eyes": "ica"}, "window")],
)
def test_a_model_gives_the_programs_probabilities(
    program_decisions, days, tmp_path, signal, scaling
):
    # Early stopping on two trials may keep the first epoch, whose probabilities barely vary.
    training = {"epochs": 12, "learning_rate": 0.01, "patience": 0}
    recipe = {
        "signal": {"channels": ["Fp1", "Fz", "C3", "Cz", "C4"], **signal},
        "decoder": {"name": "eegnet", "scaling": scaling, **training},
    }
    ambula.train(days[:2], recipe=recipe).save(tmp_path / "model")
    ambula.export_onnx(tmp_path / "model", tmp_path / "a.onnx")
    assert (b"eyes.projection" in (tmp_path / "model").read_bytes()) == bool(signal)
    windows = ambula.load_windows(days[2], recipe=recipe)
    decisions = program_decisions(days[2], tmp_path / "model")
    expected = decisions["p_move"][np.isin(decisions["time_s"], windows.end_s)]
    found, metadata = run(tmp_path / "a.onnx", windows.samples_uv)
    assert np.ptp(expected) > 0.1
    np.testing.assert_allclose(found[:, 1], expected, atol=1e-5, rtol=0)
    assert json.loads(metadata["signal"])["channels"] == windows.channels


def test_a_classifier_of_three_classes_and_odd_lengths(tmp_path):
    x = np.random.default_rng(0).normal(3, 10, (30, 1, 4, 203)).astype(np.float32)
    classifier = ambula.Classifier("eegnet", sampling_rate_hz=250, epochs=20, rest_label="c")
    ambula.export_onnx(classifier.fit(x, list("abc") * 10), tmp_path / "a.onnx")
    found, metadata = run(tmp_path / "a.onnx", x)
    np.testing.assert_allclose(found, classifier.predict_proba(x), atol=1e-5, rtol=0)
    assert json.loads(metadata["classes"]) == list("abc")


def test_another_decoder_is_refused(days, tmp_path):
    model = ambula.train(days[0], decoder="mdm", channels="central10")
    with pytest.raises(ambula.InputError, match="'mdm'.*'eegnet'"):
        ambula.export_onnx(model, tmp_path / "a.onnx")
