"""Awkward files from bug reports, and other people's real files, with their right results."""

import json
import shlex
from collections import Counter

import mne
import numpy as np
import pytest
import pyxdf
from scipy.signal import welch


@pytest.fixture(scope="module")
def commands(data):
    rows = (data / "field/cases.tsv").read_text().splitlines()[1:]
    return {row.split("\t")[0]: shlex.split(row.split("\t")[1])[1:] for row in rows}


@pytest.fixture
def case(ambula, data, commands, monkeypatch, tmp_path):
    """Runs a case's own command in its folder, and gives the JSON or else the error."""

    def run(name, *more, command=None, status=0):
        monkeypatch.chdir(data / "field" / name)
        words = command.split() if command else commands[name]
        words = [tmp_path / word if word == "r.html" else word for word in words]
        result = ambula(*words, *more, "--json", status=status)
        return json.loads(result.stdout) if status == 0 else result.stderr

    return run


def eeg(info):
    return [channel for channel in info["channels"] if channel["kind"] == "eeg"]


def labels(info):
    return Counter(event["label"] for event in info["events"])


def lengths(info):
    return [segment["n_samples"] for segment in info["segments"]]


def trials(result):
    return [one["n_trials"] for one in result["classes"]]


def warns(result, *words):
    return any(all(word in warning for word in words) for warning in result["warnings"])


def marker_samples(ambula, path, folder):
    ambula("convert", path, folder / "copy.vhdr")
    rows = [row.split(",") for row in (folder / "copy.vmrk").read_text().splitlines()]
    return [int(row[2]) - 1 for row in rows if row[0][:2] == "Mk" and "Segment" not in row[0]]


DECODED = {
    "comma-in-label": [8, 8],
    "decimal-codes": [8, 8],
    "duplicate-channel": [8, 8],
    "label-list": [8, 8],
    "label-zero": [8, 8],
    "openvibe-csv": [8, 8],
    "openvibe-v1-csv": [8, 8],
    "rejected-trials": [7, 7],
    "trial-type-and-value": [8, 8],
    "trigger-channel": [8, 8],
    "two-references": [8, 8],
    "xdf-rate": [8, 8],
    "xdf-stamp-spike": [8, 8],
}
WARNED = {
    "duplicate-channel": ["C1", "C3"],
    "edf-version-field": ["version"],
    "group-typo": ["sub-01", "nearly matches"],
    "legacy-code-page": ["not UTF-8", "--encoding"],
    "openbci-bad-tail": ["line 606"],
    "participant-ids": ["No row of participants.tsv"],
    "rejected-trials": ["2 trials as bad"],
    "status-high-bits": ["0xFF00", "--trigger"],
    "swapped-labels": ["far below chance", "swapped"],
    "transposed-csv": ["channels seem to be rows"],
    "two-references": ["C3-A1", "C3-A2"],
}
# Each is the rate, the segments' lengths, the number of EEG channels, the first one's deviation,
# and the events.
CUES = {"rest": 8, "move": 8}
READ = {
    "bad-annotation": (128, [1280], 4, 8.654, {"rest": 1, "move": 1}),
    "brainflow-csv": (250, [6500], 8, 9.091, {"1": 3, "2": 3}),
    "csv-jitter": (256, [10752], 4, 8.976, {"1": 5, "2": 5}),
    "durations-in-samples": (128, [8448], 4, 9.124, CUES),
    "edf-version-field": (128, [1280], 4, 8.654, {}),
    "emotiv-csv": (128, [8448], 4, 9.124, {"1": 8, "2": 8}),
    "emotiv-edf": (128, [8448], 4, 9.125, {"1": 8, "2": 8}),
    "event-exports": (128, [8448], 4, 9.124, CUES),
    "events-same-clock": (128, [8448], 4, 9.124, CUES),
    "ganglion-pause": (200, [460, 740], 4, 10.27, {}),
    "mind-monitor": (128, [2560], 4, None, {"/Marker/1": 3, "/Marker/2": 2}),
    "openbci-bad-tail": (128, [600], 4, None, {}),
    "openvibe-low-rate": (8, [80], 4, 7.902, {}),
    "status-high-bits": (128, [8448], 4, 9.124, {"11": 8, "12": 8}),
    "unknown-format": (128, [640], 4, None, {}),
    "vamp-ahdr": (128, [8448], 4, 9.124, {"Comment/rest": 8, "Comment/move": 8}),
}
NO_SIGNAL = ["bids-channels", "sensors-as-eeg"]


def test_no_case_is_forgotten(commands):
    alone = {"clock-mismatch-message", "xdf-dropouts"}
    assert {*DECODED, *WARNED, *READ, *NO_SIGNAL, *alone} == set(commands)


@pytest.mark.parametrize("name", DECODED)
def test_is_decoded(case, name):
    result = case(name)
    assert trials(result) == DECODED[name]
    assert result["balanced_accuracy"] > 0.95
    assert not warns(result, "below chance")


@pytest.mark.parametrize("name", WARNED)
def test_is_warned_of(case, name):
    assert warns(case(name), *WARNED[name])


@pytest.mark.parametrize("name", READ)
def test_is_read(case, name):
    rate_hz, segments, n_eeg, deviation_uv, events = READ[name]
    info = case(name)
    assert (info["sampling_rate_hz"], lengths(info), len(eeg(info))) == (rate_hz, segments, n_eeg)
    assert labels(info) == events
    assert not warns(info, "NaN")
    if deviation_uv:
        assert eeg(info)[0]["std_uv"] == pytest.approx(deviation_uv, abs=0.006)


@pytest.mark.parametrize("name", NO_SIGNAL)
def test_what_is_not_eeg_is_not_decoded(case, name):
    result = case(name)
    assert len(result["channels"]) == 4
    assert not result["above_chance"]


@pytest.mark.parametrize("name", ["durations-in-samples", "event-exports", "events-same-clock"])
def test_a_table_on_another_clock_starts_with_rest(case, name):
    first = case(name)["events"][0]
    assert first == {"onset_s": pytest.approx(1, abs=1e-3), "duration_s": 4, "label": "rest"}


@pytest.mark.parametrize(
    ("name", "file", "n"), [("csv-jitter", "rec.csv", 5), ("emotiv-edf", "rec.edf", 8)]
)
def test_every_trial_is_usable(case, name, file, n):
    assert trials(case(name, command=f"evaluate {file} --recipe r.toml")) == [n, n]


def test_a_bad_trial_gives_no_window(case):
    assert case("rejected-trials")["n_windows"] == 56


def test_both_references_are_used_or_one_is_chosen(case):
    assert len(case("two-references")["channels"]) == 4
    assert case("two-references", "--channels", "EEG C3-A2,C4")["channels"] == ["EEG C3-A2", "C4"]


def test_a_headsets_prefix_is_no_part_of_a_name(case):
    command = "evaluate rec.csv --recipe r.toml --channels AF3,O1"
    assert case("emotiv-csv", command=command)["channels"] == ["AF3", "O1"]


def test_a_code_page_can_be_named(case):
    info = case("legacy-code-page", "--encoding", "cp1251")
    assert (list(labels(info)), info["warnings"]) == (["покой", "шаг"], [])
    assert "cp1251" in case("legacy-code-page", "--encoding", "klingon", status=1)


def test_a_mask_can_be_given(case):
    assert labels(case("status-high-bits", "--trigger", "Status:0x04")) == {"4": 8}
    assert labels(case("status-high-bits", "--trigger", "Status:0xFFFF"))["65291"] == 8


def test_events_on_another_clock_are_explained(case):
    message = case("clock-mismatch-message", status=1)
    assert all(part in message for part in ("16 events lie outside", "66 s", "different clocks"))


def test_short_losses_are_gaps(ambula, case, data, tmp_path):
    segments = case("xdf-dropouts")["segments"]
    ends_s = [segment["onset_s"] + segment["n_samples"] / 128 for segment in segments]
    gaps_s = [after["onset_s"] - end_s for after, end_s in zip(segments[1:], ends_s, strict=False)]
    assert gaps_s == pytest.approx([0.6] * 24, abs=0.01)
    assert marker_samples(ambula, data / "field/xdf-dropouts/rec.xdf", tmp_path)[23] == 10211


@pytest.mark.parametrize(
    ("name", "rate_hz", "n_samples", "n_eeg", "deviation_uv", "n_events"),
    [
        ("muselsl-markers.csv", 256, 57624, 4, 17.552, 440),
        ("als-014.xdf", 125, 30460, 16, 159.04, 92),
        ("unicorn-rec.csv", 250, 10248, 8, 29.132, 0),
        ("davegri_raw.fif", 125, 1864, 13, 665.543, 3),  # These are in its marker channel.
        ("bci2000.dat", 160, 19696, 64, 23.44, 15),
        ("peterson.mat", 125, 15520, 15, 12.045, 70),
    ],
)
def test_a_real_file(ambula, data, name, rate_hz, n_samples, n_eeg, deviation_uv, n_events):
    info = ambula.json("info", data / "field/real" / name)
    assert (info["sampling_rate_hz"], info["n_samples"]) == (rate_hz, n_samples)
    assert (len(eeg(info)), len(info["events"])) == (n_eeg, n_events)
    assert eeg(info)[0]["std_uv"] == pytest.approx(deviation_uv, rel=3e-4)
    assert len(info["segments"]) == 1 or name == "als-014.xdf"


def test_real_cues_lie_on_the_samples_with_their_stamps(ambula, data, tmp_path):
    path = data / "field/real/als-014.xdf"
    streams, _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    cues, samples = sorted((stream["time_stamps"] for stream in streams), key=len)
    nearest = [np.abs(samples - cue).argmin() for cue in cues]
    # A cue inside a gap goes to the sample after it.
    assert marker_samples(ambula, path, tmp_path) == pytest.approx(nearest, abs=1)


def test_a_real_openvibe_file_is_like_its_studys_export(ambula, data, tmp_path):
    stream, export = (ambula.json("info", data / f"field/real/peterson.{e}") for e in ("ov", "mat"))
    assert (stream["sampling_rate_hz"], lengths(stream)) == (125, lengths(export))
    assert [c["name"] for c in eeg(stream)] == [c["name"] for c in eeg(export)]
    assert labels(stream) == labels(export)
    assert (labels(export)["770"], labels(export)["772"]) == (5, 5)
    # It is another run of that protocol. Its strong mains show that the samples are in order.
    ambula("convert", data / "field/real/peterson.ov", tmp_path / "copy.vhdr")
    samples = mne.io.read_raw(tmp_path / "copy.vhdr", verbose="error").get_data()
    frequencies_hz, power = welch(samples[0], 125, nperseg=250)
    assert power[np.abs(frequencies_hz - 50) <= 1].sum() > 0.9 * power.sum()


def test_real_fif_and_bci2000_agree_with_mne(ambula, data, tmp_path):
    def converted(path):
        ambula("convert", path, tmp_path / "copy.vhdr")
        return mne.io.read_raw(tmp_path / "copy.vhdr", verbose="error").get_data()

    path = data / "field/real/davegri_raw.fif"
    expected = mne.io.read_raw(path, verbose="error").get_data("eeg")
    np.testing.assert_allclose(converted(path)[:13], expected, rtol=1e-6)

    # MNE gives BCI2000's stored numbers, without their gains and offsets.
    path = data / "field/real/bci2000.dat"
    stored = mne.io.read_raw_bci2k(path, preload=True, verbose="error").get_data()
    gains, offsets = (
        np.array(path.read_bytes().split(key)[1].split()[1:65], float)[:, None]
        for key in (b"SourceChGain=", b"SourceChOffset=")
    )
    np.testing.assert_allclose(1e6 * converted(path), (stored[:64] - offsets) * gains, atol=1e-3)
    onsets = np.flatnonzero(np.diff(stored[64], prepend=0) > 0)
    events = ambula.json("info", path)["events"]
    assert [round(event["onset_s"] * 160) for event in events] == list(onsets)
    assert [int(event["label"]) for event in events] == list(stored[64, onsets])
    assert labels({"events": events}) == {"1": 8, "2": 7}
