"""Awkward files of MATLAB, FieldTrip and MNE users, with their right results."""

import json
import re
import shlex
import shutil

import numpy as np
import pytest
from field_test import eeg, labels, lengths, trials, warns
from other_files import cues_on_samples
from scipy.io import loadmat


@pytest.fixture(scope="module")
def commands(data):
    rows = (data / "field-more/cases.tsv").read_text().splitlines()[1:]
    last_commands = {row.split("\t")[0]: row.split("\t")[1].split("&& ")[-1] for row in rows}
    return {name: shlex.split(command)[1:] for name, command in last_commands.items()}


@pytest.fixture
def case(ambula, data, commands, monkeypatch, tmp_path):
    """Runs a case's own command in its folder, and gives the JSON or else the error."""

    def run(name, status=0, folder=None):
        monkeypatch.chdir(folder or data / "field-more" / name)
        words = [tmp_path / word if word == "r.html" else word for word in commands[name]]
        result = ambula(*(word for word in words if word != "--json"), "--json", status=status)
        return json.loads(result.stdout) if status == 0 else result.stderr

    return run


# Most cases hold one recording at 128 Hz, whose 16 cues are 6 s apart and of these classes.
CLASSES = "2112111212212212"
CUES = list(zip(range(384, 12800, 768), CLASSES, strict=False))
SIDES = {"1": "left", "2": "right"}
MARKERS = {"1": "Stimulus/S  1", "2": "Stimulus/S  2"}


def cues(names=None, shift=0):
    return [(sample + shift, names[code] if names else code) for sample, code in CUES]


# Each is the segments' lengths and the cues. All have three EEG channels.
READ = {
    "bids-pause": ([4096, 8704], cues(MARKERS)),
    "fieldtrip-resampled": ([12800], []),
    "fieldtrip-stretch": ([12800], cues()),
    "mat-events-of-another-struct": ([12800], cues()),
    "mat-second-run": ([6400], cues()[:8]),
    "mne-annotations-cropped": ([12544], cues(SIDES, -256)),
    "bids-split-fif": ([5376], cues(SIDES, -58 * 128)[10:]),
    "bdf-pause": ([4096, 8704], cues()),
    "bci2000-in-matlab": ([12800], cues()),
    "fif-epochs": ([512] * 16, [(512 * i, SIDES[code]) for i, code in enumerate(CLASSES)]),
    "fif-gzip": ([12800], cues(SIDES)),
    "mat-trials": ([512] * 16, [(512 * i, code) for i, code in enumerate(CLASSES)]),
    "mat-runs-in-cells": ([6400, 6400], []),
    "mat-openbmi": ([12800], cues()),
    "mat-channel-variables": ([12800], cues()),
    "mat-biosig-header-apart": ([12800], cues({"1": "769", "2": "770"})),
    "mat-class-names": ([12800], cues()),
    "mne-event-list": ([12800], cues()),
    "mat-one-deep": ([12800], []),
}
ALONE = [
    *("openvibe-overlap", "bci2000-repeated-cue", "emotiv-marker-index", "rate-in-preamble"),
    *("no-break-space-events", "no-break-space-group", "group-accent"),
    *("brainvision-point-markers", "bids-annex-link"),
]


def test_no_case_is_forgotten(commands):
    """brainflow_test.py has the rest."""
    assert {*READ, *ALONE} == {n for n in commands if not n.startswith(("live-", "brainflow-"))}


@pytest.mark.parametrize("name", READ)
def test_is_read(case, name):
    info = case(name)
    assert (info["sampling_rate_hz"], len(eeg(info))) == (128, 3)
    assert (lengths(info), cues_on_samples(info)) == READ[name]
    assert not warns(info, "outside") and not warns(info, "disagree")


@pytest.mark.parametrize("name", ["mat-openbmi", "mat-channel-variables", "mat-trials"])
def test_channels_have_their_names(case, name):
    assert [channel["name"] for channel in eeg(case(name))] == ["C3", "C4", "Cz"]


def test_what_else_a_matlab_file_holds_is_said(case):
    assert warns(case("mat-second-run"), "holdout", "--stream")
    assert warns(case("mat-class-names"), "1 is 'left', 2 is 'right'")


def test_bci2000s_gain_is_applied(case, data):
    stored = loadmat(data / "field-more/bci2000-in-matlab/r.mat")["signal"]
    deviations_uv = [channel["std_uv"] for channel in eeg(case("bci2000-in-matlab"))]
    assert deviations_uv == pytest.approx(0.02 * stored.std(axis=0), rel=1e-3)


def test_overlapping_buffers_give_each_sample_once(case):
    assert lengths(case("openvibe-overlap")) == [3072]


def test_equal_cues_stay_apart(case):
    events = case("bci2000-repeated-cue")["events"]
    assert "".join(event["label"] for event in events) == CLASSES
    assert len(set(np.diff([event["onset_s"] for event in events]))) == 1


def test_an_index_of_markers_gives_no_events(case):
    assert labels(case("emotiv-marker-index")) == {"1": 8, "2": 8}


def test_a_rate_above_the_header_is_read(case):
    info = case("rate-in-preamble")
    assert (info["sampling_rate_hz"], len(eeg(info))) == (200, 4)


def test_a_no_break_space_loses_no_trial(case):
    assert trials(case("no-break-space-events")) == [8, 8]


@pytest.mark.parametrize("name", ["no-break-space-group", "group-accent"])
def test_groups_that_look_alike_are_one(case, name, tmp_path):
    assert not warns(case(name), "nearly matches")
    assert set(re.findall(r"n = (\d)", (tmp_path / "r.html").read_text())) == {"3"}


def test_point_markers_need_a_duration(case):
    message = case("brainvision-point-markers", status=1)
    assert "duration_s" in message and "--window" not in message


def test_an_unfetched_link_is_named(case, data, tmp_path):
    folder = shutil.copytree(data / "field-more/bids-annex-link", tmp_path / "a", symlinks=True)
    link = folder / "study/sub-01/eeg/sub-01_task-imagery_eeg.edf"
    link.parent.chmod(0o755)
    link.unlink(missing_ok=True)
    link.symlink_to("../../.git/annex/objects/aa/bb/KEY/KEY.edf")
    assert "datalad get" in case("bids-annex-link", status=1, folder=folder)
