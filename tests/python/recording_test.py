import pickle

import mne
import numpy as np
import pytest

import ambula

pytestmark = pytest.mark.filterwarnings("ignore::ambula.InputWarning")
NOISE = np.random.default_rng(0).normal(0, 10, (2, 400))


def test_reads_what_mne_reads(physionet):
    (path,) = physionet("S004", 6)
    recording, raw = ambula.read(path), mne.io.read_raw_edf(path)
    assert recording.samples.dtype == np.float32 and recording.channel_names == raw.ch_names
    np.testing.assert_allclose(recording.samples, raw.get_data() * 1e6, atol=1e-3)
    converted = ambula.to_mne(recording)
    np.testing.assert_allclose(converted.get_data(), raw.get_data(), atol=1e-9)
    np.testing.assert_allclose(converted.annotations.onset, raw.annotations.onset, atol=1e-6)
    np.testing.assert_allclose(converted.annotations.duration, raw.annotations.duration, atol=1e-6)
    assert list(converted.annotations.description) == list(raw.annotations.description)


def test_a_cropped_raw_keeps_its_events_on_their_samples(physionet):
    (path,) = physionet("S004", 6)
    raw = mne.io.read_raw_edf(path).crop(10, 60)
    raw.info["bads"] = ["Cz.."]
    recording = ambula.from_mne(raw)
    events, _ = mne.events_from_annotations(raw)
    assert [round(e.onset_s * 160) for e in recording.events] == list(events[:, 0] - raw.first_samp)
    assert [c.name for c in recording.channels if c.kind != "eeg"] == ["Cz.."]


def test_kinds_units_and_gaps_pass_through_mne():
    channels = ["C3", "HEOG", ambula.Channel("knee", "other", "deg"), "Status"]
    samples = np.vstack([NOISE, np.arange(400), np.arange(400)])
    recording = ambula.Recording(samples, 100, channels, [(10.5, 1, "move")], [(0, 150), (10, 250)])
    raw = ambula.to_mne(recording)
    assert raw.get_channel_types() == ["eeg", "eog", "misc", "stim"]
    assert list(raw.get_data()[2:, 7]) == [7, 7]
    back = ambula.from_mne(raw)
    np.testing.assert_array_equal(back.samples, recording.samples)
    assert back.segments == [(0, 150), (1.5, 250)] and back.events == [(2, 1, "move")]


def test_a_saved_recording_opens_in_mne_and_a_pickled_one_comes_back(tmp_path):
    recording = ambula.Recording(NOISE, 100, ["C3", "C4"], [(1, 2, "move")])
    pickle.loads(pickle.dumps(recording)).save(tmp_path / "a.vhdr")
    raw = mne.io.read_raw(tmp_path / "a.vhdr")
    np.testing.assert_allclose(raw.get_data() * 1e6, NOISE, rtol=1e-6)
    assert ambula.read(tmp_path / "a.vhdr").events == [(1, 2, "Comment/move")]


def test_reading_takes_the_programs_flags(tmp_path):
    np.savetxt(tmp_path / "a.csv", NOISE.T / 1000, delimiter=",")
    recording = ambula.read(tmp_path / "a.csv", sampling_rate=100, unit="mV", montage=["C3", "C4"])
    np.testing.assert_allclose(recording.samples, NOISE, rtol=1e-6)
    assert recording.channel_names == ["C3", "C4"]
    with pytest.raises(ambula.InputError, match="no option 'rate'.*sampling_rate"):
        ambula.read(tmp_path / "a.csv", rate=100)
    with pytest.raises(ambula.InputError, match="none.edf"):
        ambula.read(tmp_path / "none.edf")


def test_channels_at_another_rate_are_named(data):
    with pytest.warns(ambula.InputWarning, match="left out") as caught:
        ambula.read(data / "formats/edf/test_uneven_samp.edf")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("changes", "naming"),
    [
        ({"samples": NOISE.T}, r"\[channel, sample\]"),
        ({"samples": NOISE[0]}, r"\[channel, sample\]"),
        ({"samples": NOISE + 0j}, "complex"),
        ({"samples": [[1, 2], [3]]}, "differ in length"),
        ({"sampling_rate_hz": 0}, "sampling_rate_hz"),
        ({"channels": "C3"}, "list"),
        ({"channels": ["C3", ambula.Channel("C4", "meg")]}, "eog"),
        ({"segments": [(0, 500)]}, "500 samples"),
        ({"segments": [(5, 200), (0, 200)]}, "back in time"),
        ({"events": [(np.nan, 1, "a")]}, "'a'"),
    ],
)
def test_a_bad_recording_is_refused(changes, naming, tmp_path):
    good = {"samples": NOISE, "sampling_rate_hz": 100, "channels": ["C3", "C4"]}
    with pytest.raises(ambula.InputError, match=naming):
        ambula.Recording(**good | changes).save(tmp_path / "a.vhdr")


def test_one_that_was_spoilt_later_is_refused(tmp_path):
    recording = ambula.Recording(NOISE, 100, ["C3", "C4"])
    recording.samples = recording.samples[:, :10]
    with pytest.raises(ambula.InputError, match="there are 10"):
        recording.save(tmp_path / "a.vhdr")


def test_arrays_get_their_kinds_as_files_do():
    names = ["Cz", "Ch2", "Ch3", "GyroX"]
    samples = np.vstack([NOISE, np.arange(400), NOISE[0]])
    with pytest.warns(ambula.InputWarning, match=r'Channel\("(Ch3|GyroX)", "eeg"\)'):
        recording = ambula.Recording(samples, 100, names)
    raw = mne.io.RawArray(samples * 1e-6, mne.create_info(names, 100, "eeg"), verbose=False)
    for judged in (recording, ambula.from_mne(raw)):
        assert [channel.kind for channel in judged.channels] == ["eeg", "eeg", "other", "other"]
    given = ambula.Recording(samples, 100, [ambula.Channel(name) for name in names])
    assert {channel.kind for channel in given.channels} == {"eeg"}


def test_kinds_and_tries_are_keywords(physionet):
    (path,) = physionet("S004", 6)
    assert ambula.read(path, kinds={"Fp1": "eog"}).channels[21].kind == "eog"
    whole = ambula.read(path)
    few = ambula.Recording(whole.samples[8:13:2], 160, ["C3", "Cz", "EXG1"], whole.events)
    options = {"classes": {"rest": "T0", "move": "T2"}}
    assert ambula.load_windows(few, **options).channels == ["C3", "Cz"]
    assert len(ambula.load_windows(few, kinds={"EXG1": "eeg"}, **options).channels) == 3
    options |= {"decoder": ["tangent", "mdm"], "tried_before": 1}
    model = ambula.train(few, **options)
    assert ambula.evaluate(few, **options)["n_tried"] == model.training["n_tried"] == 3
    assert model.info["validation"]["p_value"] > model.training["uncorrected_p_value"]
