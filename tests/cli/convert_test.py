"""One PhysioNet run in other formats, orders, units and rates."""

import csv

import mne
import numpy as np
import pytest
from scipy.signal import resample_poly

mne.set_log_level("error")
EXTENSIONS = [".vhdr", ".gdf", ".edf", ".bdf"]


@pytest.fixture(scope="module")
def run(physionet):
    return physionet("S004", 14)[0]


@pytest.fixture(scope="module")
def raw(run):
    return mne.io.read_raw(run, preload=True)


@pytest.fixture(scope="module")
def replay(ambula, physionet, tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    ambula("train", *physionet("S004", 6, 10), "--recipe", "physionet-feet", "-o", folder / "model")

    def replay(path, *flags):
        table = folder / "decisions.tsv"
        result = ambula.json(
            "replay", path, "--model", folder / "model", "--decisions", table, *flags
        )
        rows = list(csv.DictReader(table.read_text().splitlines(), delimiter="\t"))
        result["p"] = np.array([float(row["p_move"]) for row in rows if row["p_move"]])
        result["commands"] = [(row["time_s"], row["command"]) for row in rows if row["command"]]
        return result

    return replay


@pytest.fixture(scope="module")
def original(replay, run):
    return replay(run)


def assert_same_decisions(result, original, tolerance):
    assert result["p"] == pytest.approx(original["p"], abs=tolerance)
    assert result["commands"] == original["commands"]
    for name, score in original["control"].items():
        assert result["control"][name] == pytest.approx(score, abs=0.01)


def write_tables(folder, raw, names, samples):
    np.savetxt(folder / "eeg.csv", samples.T, "%.7g", ",", header=",".join(names), comments="")
    rows = [f"{e['onset']}\t{e['duration']}\t{e['description']}\n" for e in raw.annotations]
    (folder / "events.tsv").write_text("onset\tduration\ttrial_type\n" + "".join(rows))
    return folder / "eeg.csv", "--events", folder / "events.tsv"


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_mne_reads_what_convert_writes(ambula, run, raw, tmp_path, extension):
    path = tmp_path / f"copy{extension}"
    ambula("convert", run, path)
    copy = mne.io.read_raw(path)
    assert copy.ch_names == raw.ch_names
    assert copy.info["sfreq"] == 160
    step = np.ptp(raw.get_data()) / (2**16 if extension == ".edf" else 2**23)
    np.testing.assert_allclose(copy.get_data(), raw.get_data(), rtol=0, atol=step)

    assert copy.annotations.onset == pytest.approx(raw.annotations.onset, abs=0.5 / 160)
    assert copy.annotations.duration == pytest.approx(raw.annotations.duration, abs=0.5 / 160)
    pairs = set(zip(copy.annotations.description, raw.annotations.description, strict=True))
    if extension == ".gdf":  # MNE gives GDF's codes, and not their texts.
        assert len(pairs) == len({code for code, _ in pairs}) == 3
    else:
        assert all(label.split("/")[-1] == expected for label, expected in pairs)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_conversion_changes_no_decision(ambula, run, replay, original, tmp_path, extension):
    ambula("convert", run, tmp_path / f"copy{extension}")
    tolerance = 2e-3 if extension == ".edf" else 1e-4
    assert_same_decisions(replay(tmp_path / f"copy{extension}"), original, tolerance)


def test_shuffled_channels_in_millivolts_change_no_decision(
    ambula, raw, replay, original, tmp_path
):
    order = np.random.default_rng(1).permutation(64)
    names = [f"EEG {raw.ch_names[c].strip('.').upper()}-Ref" for c in order]
    table = [
        *write_tables(tmp_path, raw, names, raw.get_data()[order] * 1e3),
        "--sampling-rate",
        160,
    ]
    assert_same_decisions(replay(*table, "--unit", "mV"), original, 1e-4)
    assert any("implausible" in warning for warning in replay(*table)["warnings"])


def test_the_unit_in_a_header_changes_no_decision(run, replay, original, tmp_path):
    content = bytearray(run.read_bytes())
    n_signals = int(content[252:256])
    for c in range(64):
        unit, low, high = (256 + offset * n_signals + 8 * c for offset in (96, 104, 112))
        content[unit : unit + 8] = b"mV      "
        for at in (low, high):
            content[at : at + 8] = f"{float(content[at : at + 8]) / 1000:<8}".encode()
    (tmp_path / "mv.edf").write_bytes(content)
    assert_same_decisions(replay(tmp_path / "mv.edf"), original, 1e-4)


def test_another_rate_is_resampled_with_a_note(raw, replay, original, tmp_path):
    samples = resample_poly(raw.get_data() * 1e6, 25, 16, axis=1)
    result = replay(*write_tables(tmp_path, raw, raw.ch_names, samples), "--sampling-rate", 250)
    assert any("resampled from 250 Hz" in warning for warning in result["warnings"])
    n = len(original["p"])
    assert np.corrcoef(result["p"][1:n], original["p"][:-1])[0, 1] > 0.995
    assert result["p"].mean() == pytest.approx(original["p"].mean(), abs=0.01)


@pytest.mark.parametrize("text", ["Cz;Pz\r\n", "Cz\n\nPz\n", "Cap 2\nName\ttype\nCz\tEEG\nPz\tEEG"])
def test_a_montage_file_names_the_channels(ambula, run, tmp_path, text):
    (tmp_path / "cap.txt").write_text(text, encoding="utf-16")
    channels = ambula.json("info", run, "--montage", tmp_path / "cap.txt")["channels"]
    assert [channel["name"] for channel in channels[:3]] == ["Cz", "Pz", "Fc1."]


def test_mistakes_are_named_and_nothing_is_written(ambula, run, tmp_path):
    out = tmp_path / "out.edf"
    ambula.refuses("convert", run, tmp_path / "out.fif", naming=EXTENSIONS)
    ambula.refuses("convert", run, out, "--unit", "kg", naming=["kg", "mV"])
    ambula.refuses("convert", run, out, "--montage", "cap.txt", naming=["cap.txt"])
    ambula.refuses("convert", run, out, "--montage", ",".join("x" * 65), naming=["65", "64"])
    assert not list(tmp_path.iterdir())
