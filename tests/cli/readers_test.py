"""Files as other programs write them: their formats, their clocks and their events."""

import gzip
import zipfile

import mne
import numpy as np
import other_files
import pytest
from other_files import NAMES, noise
from scipy.io import savemat


def timed(info):
    return [(round(event["onset_s"], 3), event["label"]) for event in info["events"]]


def samples_of(ambula, path, *flags):
    copy = path.with_name("copy.vhdr")
    ambula("convert", path, copy, *flags)
    return 1e6 * mne.io.read_raw(copy, verbose="error").get_data()


def write_table(path, columns):
    rows = zip(*columns.values(), strict=True)
    path.write_text("\n".join(",".join(map(str, row)) for row in [columns, *rows]) + "\n")
    return path


@pytest.mark.parametrize("kind", ["single", "double", "int", "short"])
@pytest.mark.parametrize("dated", [True, False])
def test_fif_agrees_with_mne(ambula, tmp_path, kind, dated):
    raw, path = other_files.raw(first_sample=300, dated=dated), tmp_path / "a_raw.fif"
    for channel in raw.info["chs"][:4]:
        channel["cal"] = 1e-8
    raw.set_annotations(mne.Annotations([1, 5.5], [2, 0], ["left: fast", "BAD_blink"]))
    raw.save(path, fmt=kind, verbose="error")
    raw = mne.io.read_raw(path, verbose="error")
    info = ambula.json("info", path)
    assert [channel["name"] for channel in info["channels"]] == raw.ch_names
    assert [channel["kind"] for channel in info["channels"]][2:] == ["eeg", "eog", "trigger"]
    assert timed(info) == [(1, "left: fast"), (5.5, "BAD_blink")]
    assert info["events"][0]["duration_s"] == pytest.approx(2)
    assert info["warnings"] == ["These channels are marked as bad: Cz."]
    np.testing.assert_allclose(samples_of(ambula, path)[:4], 1e6 * raw.get_data()[:4], rtol=1e-5)


def test_fif_with_a_join_and_a_long_bad_name(ambula, tmp_path):
    raws = [other_files.raw(), other_files.raw(640)]
    for raw in raws:
        raw.info["bads"] = raw.ch_names[3:4]
    mne.concatenate_raws(raws, verbose="error").save(tmp_path / "a_raw.fif", verbose="error")
    info = ambula.json("info", tmp_path / "a_raw.fif")
    assert [segment["n_samples"] for segment in info["segments"]] == [1280, 640]
    assert info["warnings"] == ["These channels are marked as bad: the left eye's vertical EOG."]


@pytest.mark.parametrize(
    ("marks", "n_trials"),
    [
        ([(10, 1.5, "bad blink")], [7, 8]),
        ([(8, 0, "1023"), *((t, 0, "768") for t in range(0, 64, 4))], [7, 8]),
        ([(8, 0, "1023"), (20, 0, "768")], [8, 8]),
    ],
)
def test_a_files_bad_marks_outlast_its_cues(ambula, tmp_path, marks, n_trials):
    raw = other_files.raw(66 * 128).set_annotations(mne.Annotations(*zip(*marks, strict=True)))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    cues = {"onset": range(1, 65, 4), "duration": [3] * 16, "label": ["rest", "move"] * 8}
    flags = ["--events", write_table(tmp_path / "cues.csv", cues), "--decoder", "tangent"]
    result = ambula.json("evaluate", tmp_path / "a_raw.fif", *flags)
    assert [one["n_trials"] for one in result["classes"]] == n_trials
    assert result["channels"] == ["C3", "C4"]


def test_fif_that_is_cut_or_holds_averages(ambula, tmp_path):
    path = tmp_path / "a_raw.fif"
    other_files.raw().save(path, verbose="error")
    path.write_bytes(path.read_bytes()[:-5000])
    info = ambula.json("info", path)
    assert 1000 < info["n_samples"] < 1280
    assert "unfinished" in info["warnings"][0]
    epochs = mne.make_fixed_length_epochs(other_files.raw(), verbose="error")
    epochs.average().save(tmp_path / "a-ave.fif", verbose="error")
    ambula.refuses("info", tmp_path / "a-ave.fif", naming=["averages", "raw file"])


@pytest.mark.parametrize(("name", "kind"), [("a-epo.fif", "single"), ("a-epo.fif.gz", "double")])
def test_epochs_agree_with_mne(ambula, tmp_path, name, kind):
    raw = other_files.raw(first_sample=300).set_annotations(mne.Annotations(5.5, 3, "BAD_x"))
    for channel in raw.info["chs"][:4]:
        channel["cal"], channel["range"] = 1e-3, 0.5
    flags = {"baseline": None, "reject_by_annotation": False, "verbose": "error"}
    events = [[300 + 256, 0, 7], [300 + 640, 0, 1]]
    epochs = mne.Epochs(raw, events, {"a:b": 7, "rest": 1}, -0.5, 1.5 - 1 / 128, **flags)
    epochs.save(tmp_path / name, fmt=kind, verbose="error")
    info = ambula.json("info", tmp_path / name)
    assert timed(info) == [(0.5, "a:b"), (2.5, "rest"), (3, "BAD_x")]
    assert [event["duration_s"] for event in info["events"]] == [1.5, 1.5, 1]
    assert len(info["segments"]) == 2 and "share samples" not in str(info["warnings"])
    expected = 1e6 * np.hstack(epochs.get_data())[:4]
    np.testing.assert_allclose(samples_of(ambula, tmp_path / name)[:4], expected, rtol=1e-5)
    longer = mne.Epochs(raw, events, None, -0.5, 3, **flags)
    longer.save(tmp_path / name, overwrite=True, verbose="error")
    assert "share samples" in str(ambula.json("info", tmp_path / name)["warnings"])


def test_a_compressed_file_may_not_unpack_without_limit(ambula, tmp_path):
    other_files.raw().save(tmp_path / "a_raw.fif.gz", verbose="error")
    packed, zeros = (tmp_path / "a_raw.fif.gz").read_bytes(), gzip.compress(bytes(2**22))
    (tmp_path / "a_raw.fif.gz").write_bytes(packed[:-5000])
    assert "unfinished" in ambula.json("info", tmp_path / "a_raw.fif.gz")["warnings"][0]
    (tmp_path / "a_raw.fif.gz").write_bytes(packed + 25 * zeros)
    variables = {"a": np.zeros(6 * 2**20), "b": np.zeros(6 * 2**20), "fs": 100}
    savemat(tmp_path / "5.mat", variables, do_compression=True)
    other_files.save_as_mat_7_3(tmp_path / "7.mat", variables, compress=True)
    for name in ("a_raw.fif.gz", "5.mat", "7.mat"):
        ambula.refuses("info", tmp_path / name, naming=["unpacks to over", "without compression"])


def test_trigger_channels_that_fire_together_give_each_event_once(ambula, tmp_path):
    codes = np.zeros((4, 640))
    codes[:3, 100:500:100] = [1, 2, 3, 4], [1, 1, 1, 1], [7, 8, 8, 7]
    codes[3, 550] = 9
    info = mne.create_info(["Cz", "index", "type", "value", "button"], 100, ["eeg", *["stim"] * 4])
    raw = mne.io.RawArray(np.r_[1e-6 * noise(640, 1), codes], info, verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    info = ambula.json("info", tmp_path / "a_raw.fif")
    assert timed(info) == [(1, "7"), (2, "8"), (3, "8"), (4, "7"), (5.5, "9")]
    assert "value, button, and not those at the same instants in type, index" in info["warnings"][0]
    raw.pick(["Cz", "index"]).save(tmp_path / "a_raw.fif", overwrite=True, verbose="error")
    assert len(ambula.json("info", tmp_path / "a_raw.fif")["events"]) == 4


@pytest.mark.parametrize(
    ("flags", "lengths"), [(0x11, [64, 100, 92]), (0x13, [256]), (0x10, [256])]
)
def test_biosemis_pauses_start_segments(ambula, tmp_path, flags, lengths):
    """The speed bits change only in another program's codes."""
    status = np.full(256, 0x100000)
    status[:32] = status[64:96] = status[164:196] = flags << 16
    status[200] += 5
    path = other_files.write_bdf(tmp_path / "a.bdf", status, 32)
    for more in ([], ["--trigger", "Status"]):
        info = ambula.json("info", path, *more)
        assert [segment["n_samples"] for segment in info["segments"]] == lengths
        assert timed(info) == [(6.25, "5")]
    np.testing.assert_allclose(samples_of(ambula, path)[0], np.arange(256), atol=1e-3)


def test_a_trigger_channel_gives_way_to_the_files_own_events(ambula, tmp_path):
    raw, path = other_files.raw(), tmp_path / "a_raw.fif"
    raw[4, :] = 0xFF00
    raw[4, 128:140], raw[4, 640:650] = 0xFF01, 0xFF02
    raw.set_annotations(mne.Annotations([3], [1], ["BAD_blink"]))
    raw.save(path, verbose="error")
    expected = [(1, "1"), (3, "BAD_blink"), (5, "2")]
    assert timed(ambula.json("info", path)) == expected
    raw.annotations.append(2, 0, "note")
    raw.save(path, overwrite=True, verbose="error")
    info = ambula.json("info", path)
    assert timed(info) == [(2, "note"), (3, "BAD_blink")]
    assert '--trigger "STI 014"' in info["warnings"][0]
    assert timed(ambula.json("info", path, "--trigger", "STI 014")) == expected
    ambula.refuses("evaluate", path, "--class", "a=1", "--class", "b=2", naming=["--trigger"])
    ambula.refuses("info", path, "--trigger", "Fz", naming=["--trigger Fz", "STI 014"])


@pytest.mark.parametrize("kind", [np.int16, np.int32, np.float32])
def test_bci2000(ambula, tmp_path, kind):
    stored, target = (100 * noise(512)).astype(kind), np.repeat([0, 300, 0, 2], 128)
    states = {"Running": (1, np.ones(512)), "TargetCode": (16, target), "Hit": (1, target == 2)}
    parameters = (
        "Source list ChannelNames= 3 C3 Cz EEG%20C4 % % % // names\r\n"
        "Source floatlist SourceChGain= 3 0.1 0.1muV 0.0001mV 1 % % // gains\r\n"
        "Source floatlist SourceChOffset= { a b c } 0 10 0 0 % % // offsets\r\n"
    )
    path = other_files.write_bci2000(tmp_path / "a.dat", stored, states, parameters)
    info = ambula.json("info", path)
    assert [channel["name"] for channel in info["channels"]] == ["C3", "Cz", "EEG C4"]
    assert (timed(info), info["events"][0]["duration_s"]) == ([(0.5, "300"), (1.5, "2")], 0.5)
    by_mne = mne.io.read_raw_bci2k(path, preload=True, verbose="error").get_data()
    expected = 0.1 * (by_mne - [[0], [10], [0]])
    np.testing.assert_allclose(samples_of(ambula, path), expected, atol=1e-3)
    assert timed(ambula.json("info", path, "--label-column", "hit")) == [(1.5, "1")]
    ambula.refuses("info", path, "--label-column", "Miss", naming=["Miss", "TargetCode"])


def test_openvibe_with_a_gap_and_cut_short(ambula, tmp_path):
    path, samples = tmp_path / "a.ov", noise(384)
    other_files.write_openvibe(path, samples, [2, 3, 6], [(2.5, 769), (6.25, 33024)])
    info = ambula.json("info", path)
    assert info["segments"] == [{"onset_s": 0, "n_samples": 256}, {"onset_s": 4, "n_samples": 128}]
    assert timed(info) == [(0.5, "769"), (4.25, "33024")]
    np.testing.assert_allclose(samples_of(ambula, path), samples, rtol=1e-5)
    path.write_bytes(path.read_bytes()[:-1000])
    assert ambula.json("info", path)["n_samples"] == 256


def test_openvibe_buffers_that_overlap(ambula, tmp_path):
    samples, starts = noise(400), [0, 32, 32, 64, 300]
    buffers = np.hstack([samples[:, start : start + 100] for start in starts])
    path = other_files.write_openvibe(
        tmp_path / "a.ov", buffers, np.divide(starts, 128), [(2.5, 1)]
    )
    assert other_files.cues_on_samples(ambula.json("info", path)) == [(184, "1")]
    kept = np.delete(samples, np.s_[164:300], axis=1)
    np.testing.assert_allclose(samples_of(ambula, path), kept, rtol=1e-5)
    info = ambula.json("info", other_files.write_openvibe(path, samples, [0, 0.5], []))
    assert info["n_samples"] == 400 and "overlap" in info["warnings"][0]


@pytest.mark.parametrize(
    ("lines", "rate_hz"),
    [
        ("# Sampling rate (Hz): 250", 250),
        ("device=amp; fs=0.5 kHz; gain=24", 500),
        ("Subject,S1\nSample Rate,256,", 256),
        ("Accelerometer sample rate: 50\nEEG sample rate: 127,5 Hz", 127.5),
        ("Sample rate: 1,000 Hz", None),
        ("fs = 100\nsrate = 200", None),
    ],
)
def test_a_rate_above_the_header(ambula, tmp_path, lines, rate_hz):
    path = write_table(tmp_path / "a.csv", dict(zip(NAMES, noise(50), strict=True)))
    path.write_text(f"{lines}\n{path.read_text()}")
    if rate_hz:
        assert ambula.json("info", path)["sampling_rate_hz"] == rate_hz
    else:
        ambula.refuses("info", path, naming=["--sampling-rate"])


def test_a_time_column_outranks_a_stated_rate(ambula, tmp_path):
    path = write_table(tmp_path / "a.csv", {"time (s)": np.arange(50) / 100, "Cz": noise(50)[0]})
    path.write_text(f"# fs: 500\n{path.read_text()}")
    info = ambula.json("info", path)
    assert info["sampling_rate_hz"] == 100 and "state 500 Hz" in info["warnings"][0]


@pytest.mark.parametrize("ending", [".eeg", ".vmrk"])
def test_an_unfetched_companion_is_named(ambula, tmp_path, ending):
    table = write_table(tmp_path / "a.csv", {"time": [0, 0.01], "Cz": [1, 2]})
    ambula("convert", table, tmp_path / "a.vhdr")
    companion = tmp_path / f"a{ending}"
    companion.write_text("/annex/objects/MD5E-s8--00\n")
    ambula.refuses("info", tmp_path / "a.vhdr", naming=[companion, "datalad get"])
    companion.unlink()
    companion.symlink_to(".git/annex/objects/aa/bb/KEY")
    ambula.refuses("info", tmp_path / "a.vhdr", naming=[companion, "datalad get"])


def test_other_files_are_named_with_the_way_to_export_them(ambula, tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    np.save(tmp_path / "a.npy", noise(10))
    (tmp_path / "a.fif.gz").write_bytes(gzip.compress(b"FIF"))
    (tmp_path / "a.cnt").write_bytes(b"Version 3.0" + bytes(900))
    (tmp_path / "a.edf").write_text("version https://git-lfs.github.com/spec/v1\nsize 12\n")
    for name, words in {
        "book.xlsx": ["workbook", "CSV"],
        "a.npy": ["NumPy"],
        "a.fif.gz": ["gunzip"],
        "a.cnt": ["Neuroscan", "MNE"],
        "a.edf": ["git lfs pull"],
    }.items():
        ambula.refuses("info", tmp_path / name, naming=words)
    path = write_table(tmp_path / "a.csv", {"time": [0, 0.01], "Cz": [1, 2]})
    ambula.refuses("info", path, "--events", tmp_path / "book.xlsx", naming=["workbook"])


@pytest.fixture(scope="module")
def stamped(tmp_path_factory):
    """It lasts 60 s at 128 Hz, from 2023-11-14 22:13:20 UTC, and lacks its 21st second."""
    times_s = np.delete(1.7e9 + np.arange(60 * 128) / 128, np.s_[20 * 128 : 21 * 128])
    columns = {"timestamp": times_s, "Cz": noise(len(times_s))[0].round(2)}
    return write_table(tmp_path_factory.mktemp("stamped") / "a.csv", columns)


@pytest.mark.parametrize(
    ("heading", "onsets", "warning"),
    [
        ("onset", [2, 50], None),
        ("onset", [1700000002, 1700000050], None),
        ("time", [1700000002000, 1700000050000], "milliseconds"),
        ("time (ms)", [1700000002000, 1700000050000], None),
        ("onset", [2000, 50000], "milliseconds"),
        ("onset", [256, 49 * 128], "samples"),
        ("sample", [256, 49 * 128], None),
        ("time", ["2023-11-14 22:13:22", "2023-11-14T22:14:10.000Z"], None),
        ("time", ["2023-11-14 23:13:22", "2023-11-14 23:14:10"], "+1 h"),
        ("time", [1700003602000, 1700003650000], "+1 h"),
        ("time", ["11/14/2023 10:13:22 PM", "14.11.2023 22:14:10"], None),
        ("time", ["22:13:22", "22:14:10"], None),
        ("time", ["00:00:02", "00:00:50"], None),
    ],
)
def test_an_events_table_on_any_clock(ambula, stamped, tmp_path, heading, onsets, warning):
    table = write_table(tmp_path / "events.csv", {heading: onsets, "label": "ab"})
    info = ambula.json("info", stamped, "--unit", "uV", "--events", table)
    assert timed(info) == [(2, "a"), (50, "b")]
    assert [warning in text for text in info["warnings"]] == ([True] if warning else [])


def test_a_clock_in_doubt_is_said_and_can_be_named(ambula, tmp_path):
    path = write_table(tmp_path / "a.csv", {"t": 4 + np.arange(2000) / 100, "Cz": noise(2000)[0]})
    table = write_table(tmp_path / "events.csv", {"onset": [5, 9], "label": "ab"})
    flags = ["info", path, "--unit", "uV", "--events", table]
    info = ambula.json(*flags)
    assert timed(info) == [(5, "a"), (9, "b")]
    assert "--events-clock own" in info["warnings"][0]
    info = ambula.json(*flags, "--events-clock", "own")
    assert (timed(info), info["warnings"]) == ([(1, "a"), (5, "b")], [])


def test_seconds_past_the_end_are_not_taken_for_another_unit(ambula, stamped, tmp_path):
    table = write_table(tmp_path / "events.csv", {"onset": [100, 200, 300], "label": "aba"})
    info = ambula.json("info", stamped, "--events", table)
    assert timed(info)[0] == (100, "a")
    assert "3 events lie outside the signal" in info["warnings"][-1]


def test_a_table_that_outlasts_the_recording_keeps_its_clock(ambula, tmp_path):
    path = write_table(tmp_path / "a.csv", {"t": 4 + np.arange(2000) / 100, "Cz": noise(2000)[0]})
    table = write_table(tmp_path / "events.csv", {"onset": range(6, 70, 4), "label": "ab" * 8})
    info = ambula.json("info", path, "--events", table)
    assert timed(info)[0] == (6, "a")
    assert any("--events-clock own" in warning for warning in info["warnings"])


@pytest.mark.parametrize(("duration", "duration_s"), [(4, 4), (10, 0.01), (4000, 4)])
def test_a_duration_without_a_unit(ambula, stamped, tmp_path, duration, duration_s):
    columns = {"onset (ms)": range(0, 32000, 4000), "duration": [duration] * 8, "label": "ab" * 4}
    info = ambula.json("info", stamped, "--events", write_table(tmp_path / "e.csv", columns))
    assert info["events"][0]["duration_s"] == pytest.approx(duration_s)


@pytest.mark.parametrize(
    ("resting", "codes", "labels"),
    [
        (0xF8, [0xF9, 0xFA], ["1", "2"]),
        (-256, [-255, -254], ["1", "2"]),
        (0, [769, 770], ["769", "770"]),
        ("", [0, 1], ["0", "1"]),
    ],
)
def test_what_a_marker_column_rests_at_is_no_event(ambula, tmp_path, resting, codes, labels):
    markers = [resting] * 20 + codes[:1] + [resting] * 20 + codes[1:] + [resting] * 8
    path = write_table(
        tmp_path / "a.csv", {"Cz": noise(50)[0], "t": range(0, 200, 4), "marker": markers}
    )
    assert [label for _, label in timed(ambula.json("info", path))] == labels


def test_unicorn_without_its_headings(ambula, tmp_path):
    counter = np.delete(np.arange(501), 200)
    np.savetxt(tmp_path / "a.csv", np.c_[noise(500, 15).T, counter, np.ones(500)], "%.3f", ",")
    info = ambula.json("info", tmp_path / "a.csv")
    assert [channel["kind"] for channel in info["channels"]] == ["eeg"] * 8 + ["other"] * 9
    assert (info["sampling_rate_hz"], len(info["segments"])) == (250, 2)


def test_any_column_can_be_the_label(ambula, stamped, tmp_path):
    columns = {"onset": [1, 2], "trial_type": "xx", "Side": ["'-go", "left"]}
    flags = ["--events", write_table(tmp_path / "events.csv", columns), "--label-column"]
    assert timed(ambula.json("info", stamped, *flags, "side")) == [(1, "-go"), (2, "left")]
    ambula.refuses("info", stamped, *flags, "hand", naming=["hand", "Side"])
    columns = {"time": [0, 0.01, 0.02], "Cz": [1, 2, 3], "marker": [7, 0, 0], "phase": "abb"}
    info = ambula.json("info", write_table(tmp_path / "a.csv", columns), "--label-column", "phase")
    assert timed(info) == [(0, "a"), (0.01, "b")]


def test_a_list_of_labels_goes_to_the_cues(ambula, tmp_path):
    codes = [768, 783, 0, 768, 783, 0, 768, 783]
    path = write_table(tmp_path / "a.csv", {"t": np.arange(8) / 100, "Cz": codes, "marker": codes})
    savemat(tmp_path / "labels.mat", {"classlabel": [[2], [1], [2]]})
    (tmp_path / "row.txt").write_text("2 1 2\n")
    (tmp_path / "column.csv").write_text("label\r\n2.0\r\n1.0\r\n2.0\r\n")
    (tmp_path / "numbered.csv").write_text(",true_label\n0,2\n1,1\n2,2\n")
    for name in ("labels.mat", "row.txt", "column.csv", "numbered.csv"):
        events = timed(ambula.json("info", path, "--events", tmp_path / name))
        assert [label for _, label in events] == ["768", "2", "768", "1", "768", "2"]
    (tmp_path / "row.txt").write_text("2 1 2 1\n")
    ambula.refuses("info", path, "--events", tmp_path / "row.txt", naming=["4 labels", "783 (3)"])


def test_a_given_rate_is_obeyed_and_events_keep_their_samples(ambula, stamped, tmp_path):
    raw = other_files.raw().set_annotations(mne.Annotations([2], [1], ["go"]))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    paths = [tmp_path / "a_raw.fif", *(tmp_path / f"a.{end}" for end in ("edf", "gdf", "vhdr"))]
    for path in paths[1:]:
        ambula("convert", paths[0], path)
    stamps_s = 100 + np.arange(1280) / 128
    paths.append(other_files.write_xdf(tmp_path / "a.xdf", stamps_s, [(102, "go")]))
    for path in paths:
        info = ambula.json("info", path, "--sampling-rate", 256)
        assert (info["sampling_rate_hz"], info["n_samples"]) == (256, 1280)
        assert any("own rate is 128 Hz" in warning for warning in info["warnings"])
        ambula("convert", path, tmp_path / "copy.vhdr", "--sampling-rate", 256)
        assert timed(ambula.json("info", tmp_path / "copy.vhdr")) == [(1, "Comment/go")]
    assert ambula.json("info", stamped, "--sampling-rate", 256)["sampling_rate_hz"] == 256


def test_a_stream_without_a_rate_asks_for_one(ambula, tmp_path):
    path = other_files.write_xdf(tmp_path / "a.xdf", np.arange(500) / 128, [], rate_hz=0)
    ambula.refuses("info", path, naming=["declares no sampling rate", "--sampling-rate"])


def test_openbci_pauses_over_midnight_beside_its_counter(ambula, tmp_path):
    rows = ["%OpenBCI Raw EEG Data", "%Sample Rate = 250 Hz"]
    for s in range(3000):
        if s == 500:
            continue
        # Rows arrive ten at a time, and the stream pauses for 30 s before row 2000.
        time_s = (86395 + (s // 10) * 0.04 + 30 * (s >= 2000)) % 86400
        clock = f"{time_s // 3600:02.0f}:{time_s // 60 % 60:02.0f}:{time_s % 60:06.3f}"
        rows.append(f"{s % 2000 % 256}, {s % 7}, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, {clock}")
    (tmp_path / "a.txt").write_text("\n".join(rows) + "\n")
    segments = ambula.json("info", tmp_path / "a.txt")["segments"]
    assert [segment["n_samples"] for segment in segments] == [500, 1499, 1000]
    assert segments[2]["onset_s"] == pytest.approx(38, abs=0.05)


def test_limits_are_named(ambula, stamped, tmp_path):
    nested = "a = [\n" + ("{" + "b." * 1500 + "c = [\n") * 120 + "]}" * 120 + "]"
    for text, words in [
        (nested, "64 deep"),
        ("".join(f"key{k} = 1\n" for k in range(60_000)), "20000 keys"),
        ("#" * 2**21, "1 MB"),
    ]:
        (tmp_path / "r.toml").write_text(text)
        ambula.refuses("evaluate", stamped, "--recipe", tmp_path / "r.toml", naming=[words])
    rows = "".join(f"{k / 1000},2,{'rest' if k % 2 else 'move'}\n" for k in range(30_000))
    (tmp_path / "events.csv").write_text("onset,duration,label\n" + rows)
    ambula.refuses(
        "evaluate", stamped, "--events", tmp_path / "events.csv", naming=["20000 trials"]
    )
