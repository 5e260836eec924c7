"""Public files of every format, against their reference readings."""

import json
import os
from pathlib import Path

import mne
import pytest

FOLDER = Path(os.environ.get("AMBULA_TEST_DATA", "")) / "formats"
ENTRIES = (
    json.loads((FOLDER / "expected.json").read_text()) if "AMBULA_TEST_DATA" in os.environ else []
)
FLAGS = {"openbci/SDconverted-2014-10-22_16-27-06.txt": ["--sampling-rate", 250]}
# The references differ on where this file's first sample lies, by up to 0.1 s.
ONSET_TOLERANCE_S = {"xdf/clock_resets.xdf": 0.1}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_reads_to_the_reference(ambula, entry, tmp_path):
    path, flags = FOLDER / entry["file"], FLAGS.get(entry["file"], [])
    if entry["note"].startswith("REFUSE"):
        ambula.refuses("info", path, naming=[path])
        return
    info = ambula.json("info", path, *flags)
    names = [channel["name"] for channel in info["channels"]]
    assert names == entry.get("channels", names)
    assert info["sampling_rate_hz"] == pytest.approx(
        entry.get("sampling_rate", info["sampling_rate_hz"]), rel=1e-6
    )
    assert info["n_samples"] == entry.get("n_samples", info["n_samples"])
    assert len(info["events"]) == entry.get("n_events", len(info["events"]))
    # In GDF, 0x7FFF carries a sparse sample. The reference lists it, though it is no event.
    first_events = [event for event in entry.get("first_events", []) if event["label"] != "32767"]
    assert len(info["events"]) >= len(first_events)
    for event, expected in zip(info["events"], first_events, strict=False):
        assert event == pytest.approx(expected, abs=ONSET_TOLERANCE_S.get(entry["file"], 1e-5))
    if "probe" not in entry:
        return

    probe = entry["probe"]
    index = (
        names.index(probe["channel"]) if probe["channel"] in names else int(probe["channel"][1:])
    )
    channel = info["channels"][index]
    assert channel["std_uv"] == pytest.approx(probe["std"], rel=2e-5)
    assert channel["mean_uv"] == pytest.approx(probe["mean"], rel=2e-5, abs=1e-5 * probe["std"])
    if channel["sampling_rate_hz"] == info["sampling_rate_hz"]:
        ambula("convert", path, tmp_path / "copy.vhdr", *flags)
        row = [c["sampling_rate_hz"] for c in info["channels"][:index]].count(
            info["sampling_rate_hz"]
        )
        first = mne.io.read_raw(tmp_path / "copy.vhdr", verbose="error").get_data([row], stop=3)[0]
        assert first * 1e6 == pytest.approx(probe["first_samples_uV"], rel=2e-5, abs=1e-6)


def test_a_table_without_a_rate_asks_for_one(ambula, data):
    (name,) = FLAGS
    ambula.refuses("info", data / "formats" / name, naming=["--sampling-rate"])


@pytest.mark.parametrize(
    ("name", "lengths"),
    [
        ("brainvision/bv_segexport_bin.vhdr", [256] * 12),
        ("xdf/clock_resets.xdf", [12876, 14939]),
        ("edf/MB0400FU.EDF", [5800]),
    ],
)
def test_gaps_become_segments(ambula, data, name, lengths):
    segments = ambula.json("info", data / "formats" / name)["segments"]
    assert [segment["n_samples"] for segment in segments] == lengths
