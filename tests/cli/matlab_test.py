"""MATLAB files in the layouts of public data sets and toolboxes, in versions 5 and 7.3."""

import itertools

import numpy as np
import other_files
import pytest
from field_test import lengths, warns
from other_files import NAMES, cells, cues_on_samples, noise, structs
from readers_test import samples_of, timed
from scipy.io import savemat

WRITERS = {"5": savemat, "7.3": other_files.save_as_mat_7_3}
ABOUT = {"fs": 100, "channels": np.array(NAMES, object)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.mat"


@pytest.fixture
def read(ambula, path):
    def info_of(variables, *flags):
        savemat(path, variables, do_compression=True)
        return ambula.json("info", path, *flags)

    return info_of


@pytest.mark.parametrize("signature", [b"HEAP", b"SNOD"])
def test_a_damaged_list_of_variables_is_not_taken_for_an_empty_one(ambula, path, signature):
    WRITERS["7.3"](path, {"data": noise(200), "fs": 100.0})
    path.write_bytes(path.read_bytes().replace(signature, b"xxxx"))
    ambula.refuses("info", path, naming=["damaged"])


@pytest.mark.parametrize("version", WRITERS)
@pytest.mark.parametrize("layout", other_files.matlab_layouts())
def test_a_continuous_signal(ambula, path, layout, version):
    WRITERS[version](path, other_files.matlab_layouts()[layout])
    info = ambula.json("info", path)
    names = [channel["name"] for channel in info["channels"]]
    assert (info["sampling_rate_hz"], timed(info)) == (100, [(0.1, "1"), (0.2, "2")])
    # Version 7.3 keeps its variables in the order of their names.
    assert names == NAMES or (version, layout) == ("7.3", "a vector for each electrode")
    expected = noise(200)[[NAMES.index(name) for name in names]]
    np.testing.assert_allclose(samples_of(ambula, path), expected, atol=0.051)


@pytest.mark.parametrize("version", WRITERS)
@pytest.mark.parametrize("layout", other_files.matlab_trial_layouts())
def test_trials(ambula, path, layout, version):
    WRITERS[version](path, other_files.matlab_trial_layouts()[layout])
    info = ambula.json("info", path)
    assert [channel["name"] for channel in info["channels"]] == NAMES
    assert lengths(info) == [50] * 4
    assert timed(info) == [(0, "1"), (0.5, "2"), (1, "2"), (1.5, "1")]
    np.testing.assert_allclose(samples_of(ambula, path), noise(200), rtol=1e-5)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_more_trials_than_samples_in_any_order(read, order):
    trials, times_ms = noise(30 * 20).reshape(30, 3, 20), 10 * np.arange(-5, 15)
    info = read({"X": trials.transpose(order), "y": [1, 2] * 15, "times": times_ms, **ABOUT})
    assert lengths(info) == [20] * 30
    assert info["events"][1] == {"onset_s": 0.25, "duration_s": pytest.approx(0.15), "label": "2"}
    assert info["channels"][1]["mean_uv"] == pytest.approx(trials[:, 1].mean(), abs=1e-3)


def test_sides_in_doubt_are_named_and_can_be_told(ambula, read, path, tmp_path):
    variables = {"eeg": noise(200).reshape(4, 3, 50), "fs": 100, "side": [1, 2, 2, 1]}
    assert len(read(variables, "--label-column", "side")["events"]) == 4
    ambula.refuses("info", path, naming=["4 trials of 3", "3 trials of 4", "--montage"])
    (tmp_path / "labels.txt").write_text("a\nb\nb\na\n")
    info = read(variables, "--montage", "C3,Cz,C4", "--events", tmp_path / "labels.txt")
    assert cues_on_samples(info) == [(0, "a"), (50, "b"), (100, "b"), (150, "a")]
    for variables, words in [
        ({"X": noise(150).reshape(3, 3, 50), "y": [1, 2, 1], **ABOUT}, "two equal sides"),
        ({"X": np.zeros((2, 4, 3, 50)), **ABOUT}, "4 dimensions"),
        ({"eeg": cells(*noise(50)), "fs": 100}, "channels or trials"),
        ({"runs": cells(noise(90), noise(80)[:2]), "fs": 100}, "'runs' differ"),
        ({"eeg": noise(200)}, "--sampling-rate"),
        ({"note": "none"}, "without a matrix"),
    ]:
        savemat(path, variables)
        ambula.refuses("info", path, naming=[words])


def test_runs_are_segments_with_their_own_events(read):
    run = other_files.matlab_layouts()["bnci"]["data"][0]
    info = read({"data": cells(run, {**run, "artifacts": [0, 1]}, {"note": 1})})
    assert lengths(info) == [200, 200] and warns(info, "1 of its runs", "left out")
    assert timed(info)[-2:] == [(2.2, "1023"), (2.2, "2")]
    info = read({"runs": cells(noise(90), noise(80)), "mrk": {"pos": [5, 9, 12]}, "fs": 100})
    assert (lengths(info), info["events"]) == ([90, 80], [])
    assert warns(info, "no variable as its events")


def test_another_signal_is_named_and_lends_nothing(read):
    train = {"eeg": noise(200), "fs": 100, "trial": [11, 21], "y": [1, 2]}
    variables = {"train": train, "test": {"eeg": noise(150), "fs": 100}}
    assert warns(read(variables), "not test.eeg", "--stream train.eeg,test.eeg")
    assert read(variables, "--stream", "test")["events"] == []
    info = read(variables, "--stream", "test,train")
    assert (lengths(info), timed(info)) == ([150, 200], [(1.6, "1"), (1.7, "2")])
    assert not warns(info, "--stream")
    assert not warns(read({**train, "positions": np.ones((3, 3))}), "--stream")
    trials = noise(200).reshape(4, 3, 50)
    info = read(
        {"x_train": trials, "x_test": trials, "y_train": [1, 2, 2, 1], **ABOUT},
        "--stream",
        "x_test",
    )
    assert {event["label"] for event in info["events"]} == {"trial"}


def test_runs_under_other_names(read):
    cues = {"fs": 100, "trial": [11, 21], "y": [1, 2]}
    variables = {"a": {"raw": noise(200), **cues}, "b": {"eeg": noise(200), "fs": 100}}
    assert read(variables, "--stream", "b")["events"] == []
    assert warns(read({"a": noise(200)[0], "b": noise(150)[0], "fs": 100}), "and not b")
    variables = {"a": noise(200), "b": noise(150), **cues}
    assert warns(read(variables, "--stream", "a,b"), "'b' gets the same events")
    trials = noise(200).reshape(4, 3, 50)
    info = read({"x_test": trials, "x_train": trials, "y_train": [1, 2, 2, 1], "fs": 100})
    assert len(info["events"]) == 4 and warns(info, "and not x_test")


def test_events_that_were_resampled_too(read):
    data = {"trial": cells(noise(200)), "fsample": 100, "hdr": {"Fs": 400}}
    for samples, rate_hz in [([51, 151], 100), ([201, 601], 400)]:
        info = read({"data": data, "event": structs(sample=samples, value="ab")})
        assert timed(info) == [(0.5, "a"), (1.5, "b")]
        assert warns(info, f"count samples at {rate_hz} Hz")


def test_bci2000s_calibrated_signal_and_equal_cues(read):
    variables = {**other_files.matlab_layouts()["bci2000"], "signal": noise(200).T}
    variables["states"] = {
        "StimulusCode": np.full(200, 3),
        "StimulusBegin": np.arange(200) % 100 < 8,
    }
    info = read(variables)
    assert info["channels"][0]["std_uv"] == pytest.approx(noise(200)[0].std(), rel=0.01)
    assert timed(info) == [(0, "3"), (1, "3")]


@pytest.mark.parametrize(
    ("codes", "names", "note"),
    [
        ([-1, 1], {"classes": cells("left", "foot")}, "-1 is 'left', 1 is 'foot'"),
        ([3, 2], {"className": cells(*"abc")}, "2 is 'b', 3 is 'c'"),
        ([1, 2], {"class": np.array([["2", "b"], ["1", "a"]], object)}, "2 is 'b', 1 is 'a'"),
    ],
)
def test_class_names_are_given(read, codes, names, note):
    assert warns(
        read({"cnt": noise(200), "mrk": {"pos": [5, 9], "y": codes, **names}, **ABOUT}), note
    )
