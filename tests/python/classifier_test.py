import multiprocessing
import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pytest
from joblib import parallel_config
from mne.decoding import Scaler
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy import signal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline

import ambula
from ambula import Classifier

pytestmark = pytest.mark.filterwarnings("ignore::ambula.InputWarning")
NAMES = ["C3", "Cz", "C4", "FCz", "CPz"]
Y = np.array(["left", "right", "feet"] * 10)
X = np.random.default_rng(0).normal(0, 10, (30, 5, 256))
for row, name in enumerate(["left", "feet", "right"]):
    X[name == Y, row] *= 3


def quick(decoder):
    return {name: 2 for name in ambula.decoders()[decoder] if name.endswith("epochs")}


@pytest.mark.parametrize("decoder", ambula.decoders())
def test_gives_the_programs_probabilities(program, program_decisions, days, tmp_path, decoder):
    """Bit for bit, on the loop's windows, on a raw epoch, and after cloning and pickling."""
    recipe = tmp_path / "recipe.toml"
    settings = "".join(f"{name} = {value}\n" for name, value in quick(decoder).items())
    # `readiness` sweeps the time around each event if it can. With no decisions there, it cannot.
    rate_hz = 2 if decoder == "readiness" else 16
    recipe.write_text(
        f"signal.channels = {NAMES}\ncontrol.rate_hz = {rate_hz}\n"
        f"control.adapt = false\nwindow.length_s = 2\n[decoder]\nname = '{decoder}'\n{settings}"
    )
    program("train", *days[:2], "--recipe", recipe, "--seed", 5, "-o", tmp_path / "model")
    decisions = program_decisions(days[2], tmp_path / "model")
    expected = dict(zip(decisions["time_s"], decisions["p_move"], strict=True))

    known, new = (ambula.load_windows(files, recipe=recipe) for files in (days[:2], days[2]))
    template = Classifier(decoder, sampling_rate_hz=128, channels=NAMES, seed=5, **quick(decoder))
    names = np.array(known.classes)[known.labels]  # Sorted, these put `move` first.
    fitted = clone(template).fit(known.samples_uv, names, trials=known.trials, runs=known.runs)
    fitted = pickle.loads(pickle.dumps(fitted))
    shared = np.isin(new.end_s, list(expected))
    found = fitted.predict_proba(new.samples_uv[shared])[:, 0]
    assert len(set(found)) > 5 and list(found) == [expected[t] for t in new.end_s[shared]]

    recording = ambula.read(days[2])
    first = recording.samples[[recording.channel_names.index(name) for name in NAMES], :256]
    assert fitted.predict_proba([first])[0, 0] == expected[2.0]


def test_raw_epochs_agree_with_scipy_and_pyriemann():
    sos = signal.butter(4, [8, 30], "bandpass", fs=128, output="sos")
    start = signal.sosfilt_zi(sos)[:, None, None] * X[None, ..., :1]
    filtered, _ = signal.sosfilt(sos, X, zi=start)
    regression = LogisticRegression(class_weight="balanced", tol=1e-10, max_iter=1000)
    peer = make_pipeline(Covariances("oas"), TangentSpace(), regression).fit(filtered[:21], Y[:21])
    own = Classifier("tangent", sampling_rate_hz=128).fit(X[:21], Y[:21])
    assert list(own.classes_) == list(peer.classes_) and list(own.predict(X[21:])) == list(Y[21:])
    np.testing.assert_allclose(
        own.predict_proba(X[21:]), peer.predict_proba(filtered[21:]), atol=2e-3
    )


def test_cross_val_score_gives_the_programs_folds(program, physionet):
    files = physionet("S004", 6, 10, 14)
    result = program.json("evaluate", *files, "--recipe", "physionet-feet", "--decoder", "tangent")
    windows = ambula.load_windows(files, recipe="physionet-feet", decoder="tangent")
    scores = cross_val_score(
        Classifier("tangent", sampling_rate_hz=160),
        windows.samples_uv,
        windows.labels,
        groups=windows.runs,
        cv=LeaveOneGroupOut(),
        scoring="roc_auc",
    )
    assert scores == pytest.approx([fold["auc"] for fold in result["folds"]], abs=1e-12)


def test_a_grid_search_reaches_decoders_and_their_options():
    grid = [
        {"classifier__decoder": ["tangent"], "classifier__c": [1e-3, 10]},
        {"classifier__decoder": ["psd"], "classifier__classifier": ["lda", "qda"]},
    ]
    pipeline = make_pipeline(Classifier(sampling_rate_hz=128))
    search = GridSearchCV(
        pipeline, grid, scoring="neg_log_loss", cv=2, n_jobs=2, error_score="raise"
    )
    with parallel_config("multiprocessing"):  # Forked workers need not import everything again.
        scores = search.fit(X, Y).cv_results_["mean_test_score"]
    assert len(set(scores)) == 4 and scores[1] > scores[0]
    assert "c=3" in repr(Classifier(c=3)) and "Classifier" in search._repr_html_()


def test_takes_mne_epochs_alone_and_in_a_pipeline():
    info = mne.create_info([*NAMES, "EOG", "Oz"], 128, ["eeg"] * 5 + ["eog", "eeg"])
    info["bads"] = ["Oz"]
    epochs = mne.EpochsArray(np.hstack([X, X[:, :2] + 1]) * 1e-6, info)
    expected = Classifier("mdm", sampling_rate_hz=128).fit(X, Y).predict_proba(X)
    fitted = Classifier("mdm").fit(epochs, Y)
    shuffled = epochs.copy().reorder_channels(epochs.ch_names[::-1])
    for given in (epochs, shuffled, X):
        np.testing.assert_allclose(fitted.predict_proba(given), expected, atol=1e-6)
    assert cross_val_score(make_pipeline(Classifier("mdm")), epochs, Y).mean() > 0.9
    scaled = make_pipeline(Scaler(scalings="mean"), Classifier("mdm", sampling_rate_hz=128))
    assert cross_val_score(scaled, epochs.get_data(NAMES), Y, error_score="raise").mean() > 0.9
    assert Classifier("mdm", channels=["c4", "C3"]).fit(epochs, Y).channels_ == ["C4", "C3"]
    with pytest.raises(ambula.InputError, match="64 Hz"):
        fitted.predict(epochs.copy().resample(64))
    with pytest.raises(ambula.InputError, match="C3"):
        fitted.predict(epochs.copy().drop_channels("C3"))


def test_other_threads_run_while_it_fits():
    classifier = Classifier("eegnet", sampling_rate_hz=128, epochs=200, patience=0)
    with ThreadPoolExecutor() as pool:
        times_s = [time.monotonic()]
        fitting = pool.submit(classifier.fit, X, Y)
        while not fitting.done():
            time.sleep(0.001)
            times_s.append(time.monotonic())
        assert np.median(np.diff(times_s)) < 0.05 and len(times_s) > 20
        results = list(pool.map(fitting.result().predict_proba, [X] * 4))
    assert all((result == results[0]).all() for result in results)


def test_a_forked_child_can_fit_after_its_parent():
    classifier = Classifier("tangent", sampling_rate_hz=128).fit(X, Y)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(classifier.fit, (X, Y)).get(timeout=60).score(X, Y) == 1


def spoilt(value):
    changed = X.copy()
    changed[7, 2, 9] = value
    return changed


@pytest.mark.parametrize(
    ("params", "x", "y", "naming"),
    [
        ({}, X[:, 0], Y, r"\[epoch, channel, sample\]"),
        ({}, X[:0], Y[:0], "not empty"),
        ({}, X.astype(str), Y, "dtype"),
        ({}, X * 1e-6, Y, "MNE are in V"),
        ({"unit": "V"}, X, Y, "unit is 'V'"),
        ({"unit": "volts"}, X, Y, "uV, mV, V"),
        ({"channels": NAMES}, spoilt(np.nan), Y, "epoch 7, channel C4"),
        ({}, spoilt(1e300), Y, "epoch 7"),
        ({"channels": NAMES}, X.transpose(0, 2, 1), Y, "5 channels"),
        ({"decoder": "fbcsp"}, X[:, None], Y, "takes 4"),
        ({"rest_label": 0}, X, Y, "rest_label.*feet"),
        ({}, X, Y[1:], "30 epochs"),
        ({}, X, [1] * 30, "one class"),
        ({"sampling_rate_hz": None}, X, Y, "sampling_rate_hz"),
        ({"sampling_rate_hz": 20}, X, Y, "Nyquist"),
        ({"decoder": "svm"}, X, Y, "^unknown decoder.*tangent"),
        ({"C_": 1}, X, Y, "its options are: c"),
        ({"c": -1}, X, Y, "'c'"),
        ({"decoder": "tgcn"}, X, Y, "10-10"),
    ],
)
def test_bad_input_is_named(params, x, y, naming):
    with pytest.raises(ambula.InputError, match=naming):
        Classifier(**{"decoder": "tangent", "sampling_rate_hz": 128} | params).fit(x, y)


@pytest.mark.parametrize("decoder", ambula.decoders())
def test_a_tiny_epoch_is_decoded_or_refused(decoder):
    classifier = Classifier(decoder, sampling_rate_hz=128, channels=NAMES, **quick(decoder))
    for x in (X[:2, :, :1], X[:2, :, :3], X[:2]):
        try:
            assert classifier.fit(x, Y[:2]).predict_proba(x).sum() == pytest.approx(2)
        except ambula.InputError as error:
            assert len(str(error)) > 20


def test_predicting_needs_a_fit_of_the_same_shape():
    classifier = Classifier("mdm", sampling_rate_hz=128)
    with pytest.raises(NotFittedError):
        classifier.predict(X)
    classifier.fit(X, Y)
    for x, naming in [(X[:, :4], "5 channels"), (X[..., :100], "fitted on 256")]:
        with pytest.raises(ambula.InputError, match=naming):
            classifier.predict(x)


def test_a_pickle_has_public_names_and_a_version():
    text = pickle.dumps(Classifier("mdm", sampling_rate_hz=128).fit(X, Y), protocol=0)
    assert b"ambula._" not in text
    place = text.index(b"I1\n", text.index(b"pickle_version"))
    with pytest.raises(ambula.InputError, match="format 2"):
        pickle.loads(text[:place] + b"I2" + text[place + 2 :])
