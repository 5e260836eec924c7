"""A cue stays on its sample, whatever other programs have done to its recording."""

from datetime import UTC, datetime, timedelta

import mne
import mne_bids
import numpy as np
import pybv
import pytest
from field_test import warns
from other_files import cues_on_samples

START = datetime(2024, 3, 1, 10, 0, 0, 250000, tzinfo=UTC)


@pytest.fixture(autouse=True)
def quiet():
    with mne.use_log_level("error"):
        yield


def write_paused(folder, rate_hz, n_samples, cues, pauses_s):
    """Cz holds each sample's index in microvolts. `pauses_s` maps a sample to the gap before it."""
    pybv.write_brainvision(
        data=1e-6 * np.arange(n_samples)[None].repeat(8, axis=0),
        sfreq=rate_hz,
        ch_names=["Cz", *(f"E{c}" for c in range(7))],
        fname_base="a",
        folder_out=folder,
        events=np.array(cues, int) if cues else None,
        meas_date=START,
        resolution=1,
    )
    with (folder / "a.vmrk").open("a") as markers:
        for index, sample in enumerate(sorted(pauses_s)):
            lost_s = sum(gap_s for at, gap_s in pauses_s.items() if at <= sample)
            date = START + timedelta(seconds=sample / rate_hz + lost_s)
            markers.write(f"Mk{900 + index}=New Segment,,{sample + 1},1,0,{date:%Y%m%d%H%M%S%f}\n")
    return folder / "a.vhdr"


def cues_found(ambula, path, *flags):
    """Each cue's code, with the index that its sample had in the first recording."""
    info = ambula.json("info", path, *flags)
    assert not warns(info, "disagree") and not warns(info, "outside"), info["warnings"]
    first = round(info["channels"][0]["mean_uv"] - (info["n_samples"] - 1) / 2)
    return [(first + sample, int(label[-1])) for sample, label in cues_on_samples(info)]


@pytest.mark.parametrize("seed", range(6))
def test_each_cue_stays_on_its_sample(ambula, tmp_path, seed):
    random = np.random.default_rng(seed)
    rate_hz = int(random.choice([100, 128, 250, 512]))
    n_samples = 60 * rate_hz
    samples = np.sort(random.choice(n_samples, 20, replace=False)).tolist()
    cues = [(sample, int(random.integers(1, 4))) for sample in samples]
    # One pause ends at a cue.
    pauses_s = {at: random.uniform(0.1, 30) for at in (samples[7], random.integers(1, n_samples))}
    paused = write_paused(tmp_path, rate_hz, n_samples, cues, pauses_s)
    assert cues_found(ambula, paused) == cues

    raw = mne.io.read_raw(paused)
    raw.annotations.delete(np.flatnonzero(raw.annotations.description == "New Segment/"))
    codes = {f"Stimulus/S  {code}": code for code in (1, 2, 3)}

    def tables_of(raw, name):
        paths = [tmp_path / (name + ending) for ending in (".txt", ".csv", "-eve.txt")]
        raw.annotations.save(paths[0])
        raw.annotations.save(paths[1])
        mne.write_events(paths[2], mne.events_from_annotations(raw, codes)[0])
        return paths

    def in_bids(raw, name, **options):
        where = mne_bids.BIDSPath(subject="01", task="walk", root=tmp_path / name, datatype="eeg")
        return mne_bids.write_raw_bids(raw, where, event_id=codes, **options).fpath

    for table in tables_of(raw, "whole"):
        assert cues_found(ambula, paused, "--events", table) == cues
    assert cues_found(ambula, in_bids(raw, "copied")) == cues

    first, last = random.integers(1, samples[4]), random.integers(samples[-4], n_samples)
    kept = [cue for cue in cues if first <= cue[0] <= last]
    raw.load_data().crop(first / rate_hz, last / rate_hz)
    if seed % 2:
        raw.set_meas_date(None)
    cropped = tmp_path / ("a_raw.fif.gz" if seed % 3 else "a_raw.fif")
    raw.save(cropped)
    assert cues_found(ambula, cropped) == kept
    for table in tables_of(raw, "cropped"):
        assert cues_found(ambula, cropped, "--events", table) == kept
    converted = in_bids(raw, "converted", format="BrainVision", allow_preload=True)
    assert cues_found(ambula, converted) == kept

    # MNE keeps 1 MB of each part in reserve. The parts replace the converted recording.
    part_bytes = 2**20 + 8 * 4 * raw.n_times // 2
    parts = raw.save(converted.with_suffix(".fif"), split_size=part_bytes, split_naming="bids")
    assert len(parts) > 1
    assert [cue for part in parts for cue in cues_found(ambula, part)] == kept
    next(converted.parent.glob("*_events.tsv")).rename(tmp_path / "events.tsv")
    assert [cue for part in parts for cue in cues_found(ambula, part)] == kept
    (tmp_path / "events.tsv").rename(converted.with_name("sub-01_task-walk_events.tsv"))
    parts[0].unlink()
    ambula.refuses("info", parts[1], naming=["first part", parts[0].name])


@pytest.mark.parametrize(
    ("own_cues", "rows", "sample", "warning"),
    [
        ([(700, 1)], ["7\t1\tn/a"], 700, None),
        ([(500, 1)], ["7\t1\tn/a"], 500, None),
        ([], ["7\t1\t700"], 700, None),
        ([], ["7\t1\t500"], 500, None),
        ([], ["4\t1\tn/a", "7\t1\tn/a"], 700, None),
        ([], ["7\t1\tn/a", "11\t1\tn/a"], 900, None),
        ([], ["7\t1\tn/a"], 700, "--events-clock start"),
        ([], ["1\t1\t150"], 100, "'onset' and 'sample' disagree"),
        ([(150, 1)], ["1\tS 1\tn/a"], 100, "disagrees with the file's own events"),
    ],
)
def test_what_tells_whether_bids_counts_a_pause(ambula, tmp_path, own_cues, rows, sample, warning):
    path = write_paused(tmp_path, 100, 1000, own_cues, {300: 2}).rename(tmp_path / "a_eeg.vhdr")
    (tmp_path / "a_events.tsv").write_text("\n".join(["onset\ttrial_type\tsample", *rows]))
    info = ambula.json("info", path)
    assert cues_on_samples(info)[-1][0] == sample
    doubts = [text for text in info["warnings"] if "events" in text]
    assert [warning in text for text in doubts] == ([True] if warning else [])


def test_a_table_counts_the_gaps_unless_it_is_said_not_to(ambula, tmp_path):
    flags = [write_paused(tmp_path, 100, 1000, [], {300: 2}), "--events", tmp_path / "cues.csv"]
    (tmp_path / "cues.csv").write_text("onset,label\n7,1\n")
    assert cues_found(ambula, *flags) == [(500, 1)]
    assert cues_found(ambula, *flags, "--events-clock", "stored") == [(700, 1)]


def test_annotations_with_channels_and_another_date(ambula, tmp_path):
    path, table = write_paused(tmp_path, 100, 1000, [], {}), tmp_path / "cues.txt"
    for lead_s, sample in [(2, 100), (-1, 400), (1e7, 300)]:
        date = START - timedelta(seconds=lead_s)
        annotations = mne.Annotations([3, 4, 5], 1, list("123"), date, [["Cz"], [], []])
        annotations.save(table, overwrite=True)
        info = ambula.json("info", path, "--events", table)
        assert cues_on_samples(info)[0] == (sample, "1")
        assert warns(info, "orig_time") == (lead_s == 1e7)
