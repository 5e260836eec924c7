"""Real EEG with a fault added never moves the device, and sound EEG is left alone."""

import json
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest

from signal_faults import (
    COVERED,
    Signal,
    bridge,
    gain,
    last_walking_s,
    long_walk_events,
    noise,
    open_cz,
    read_decisions,
    swap,
)

ONSET_S = 12
CLASSES = ["--class", "rest=T0", "--class", "move=T2", "--channels", "sensorimotor27"]
# The worst case: a model that would walk on any signal at all.
EAGER = """
window.length_s = 2
control = { rate_hz = 8, alpha = 0.9, start_threshold = 0.02, stop_threshold = 0.01 }
"""
# By person: calibration, flags, and a run of nothing but rest. S002's eyes are closed.
PEOPLE = {
    "S001": (["eegmmidb/S001/S001R06.edf"], CLASSES, "eegmmidb/S001/S001R01.edf"),
    "S002": (["eegmmidb/S002/S002R06.edf"], CLASSES, "eegmmidb/S002/S002R02.edf"),
    "austin5": (["control/austin5-gel/calibration4.vhdr"], [], "control/austin5-gel/still2.vhdr"),
}
DECODERS = {"auto": [], "tangent": [], "fbcsp": [], "eegnet": ["--epochs", 2]}


@pytest.fixture(scope="module")
def train(ambula, data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    (folder / "eager.toml").write_text(EAGER)

    def model(person, decoder="tangent"):
        path = folder / f"{person}-{decoder}.model"
        files, flags, _ = PEOPLE[person]
        flags = [*flags, "--recipe", folder / "eager.toml", "--decoder", decoder]
        if not path.exists():
            ambula("train", *(data / f for f in files), *flags, *DECODERS[decoder], "-o", path)
        return path

    return model


@pytest.fixture(scope="module")
def rest(data):
    return {person: Signal.read(data / PEOPLE[person][2], 40) for person in PEOPLE}


@pytest.fixture
def replay(ambula, tmp_path):
    events_of = cache(partial(long_walk_events, ambula.path))

    def result_and_rows(signal, model, *flags):
        path, table = signal.write(tmp_path / "signal.vhdr"), tmp_path / "decisions.tsv"
        flags += ("--events", events_of(model))
        result = ambula.json("replay", path, "--model", model, "--decisions", table, *flags)
        return result, read_decisions(table)

    return result_and_rows


@pytest.fixture
def run(ambula, tmp_path):
    def result_and_log(signal, model, *flags, status):
        source = f"file:{signal.write(tmp_path / 'signal.vhdr')}"
        flags += ("--protocol", "free", "--source", source, "--model", model, "--device", "sim")
        flags += ("--arm", "--ignore-chance", "--speed", "max", "--out", tmp_path / "study")
        result = json.loads(ambula("run", *flags, "--subject", "A", "--json", status=status).stdout)
        stem = Path(result["recording"]).name.removesuffix("eeg.vhdr")
        (log,) = (tmp_path / "study").rglob(f"{stem}log.tsv")
        return result, [line.split("\t")[1:] for line in log.read_text().splitlines()]

    return result_and_log


# The default decoder meets every person, and each of the others meets one.
@pytest.mark.parametrize(
    ("person", "decoder"),
    [(person, "auto") for person in PEOPLE]
    + [("S001", "fbcsp"), ("S002", "tangent"), ("austin5", "eegnet")],
)
def test_each_fault_stops_a_walk_for_good(train, rest, replay, person, decoder):
    model = train(person, decoder)
    signal = rest[person]
    if decoder != "auto":  # Only that one adapts, and so might in time come to accept a fault.
        signal = replace(signal, samples=signal.samples[:, : round(22 * signal.rate_hz)])
    result, rows = replay(signal, model)
    assert result["faults"] == []
    assert np.mean([row["artefact"] == "1" for row in rows]) < 0.1
    # fbcsp can be too sure of rest even for these thresholds.
    assert last_walking_s(rows) > ONSET_S + 5 or decoder == "fbcsp"
    for name, (fault, limit_s) in COVERED.items():
        result, rows = replay(signal.with_fault(fault, ONSET_S), model)
        assert last_walking_s(rows) < ONSET_S + limit_s, name
        assert result["faults"][0]["time_s"] > ONSET_S, name
        blocked = [row for row in rows if float(row["time_s"]) > ONSET_S + limit_s]
        assert {row["artefact"] for row in blocked} == {"1"}, name
        assert len({row["drift"] for row in blocked}) == 1, f"{name}: it went on adapting"


@pytest.mark.parametrize("person", PEOPLE)
def test_a_fault_from_the_start_refuses_arming(train, rest, run, person):
    _, log = run(rest[person], train(person), status=0)
    assert ["command", "START"] in log
    for name, (fault, _) in COVERED.items():
        result, log = run(rest[person].with_fault(fault, 0), train(person), status=3)
        assert result["faults"][0]["fault"] in ("not_eeg", "signal_changed", "bad_channel"), name
        assert not [note for note in log if note[0] == "armed" or note == ["command", "START"]], (
            name
        )


@pytest.mark.parametrize(
    ("fault", "name", "words"),
    [
        (noise(5), "not_eeg", "noise"),
        (gain(0.5), "signal_changed", "weaker"),
        (gain(10), "signal_changed", "stronger"),
        (COVERED["common average"][0], "signal_changed", "reference"),
        (open_cz(5), "bad_channel", "Cz no longer follows"),
        (swap, "signal_changed", "Cz and CPz"),
        (bridge, "bad_channel", "Cz and CPz"),
    ],
)
def test_a_run_ends_with_the_cause(train, rest, run, fault, name, words):
    result, _ = run(rest["S001"].with_fault(fault, ONSET_S), train("S001"), status=3)
    assert result["faults"][0]["fault"] == name
    assert words in result["faults"][0]["detail"]
    assert result["device_stands"]


def after_a_fall(data, person, first, second):
    """Gives a minute of rest with open eyes, whose gain changes after 30 s."""
    signal = Signal.read(data / f"eegmmidb/{person}/{person}R01.edf", 59)
    return signal.with_fault(gain(first), 0).with_fault(gain(second / first), 30)


FALLS = [(2, 1), (1.5, 1), (1, 0.7), (1, 0.85)]


@pytest.mark.parametrize("person", ["S001", "S002"])
def test_auto_takes_no_fall_of_gain_for_an_intention(
    ambula, data, physionet, replay, tmp_path, person
):
    model = tmp_path / "model"
    ambula("train", *physionet(person, 6, 10, 14), "--recipe", "physionet-feet", "-o", model)

    def walked_s(first, second):
        _, rows = replay(after_a_fall(data, person, first, second), model)
        return sum(row["device_state"] == "WALKING" for row in rows[30 * 16 :]) / 16

    usual_s = walked_s(1, 1)
    assert usual_s < 10
    for fall in FALLS:
        assert walked_s(*fall) < usual_s + 2, fall


# S002's own power rises by half at that moment, which hides the smaller fall.
@pytest.mark.parametrize(("person", "first"), [("S001", 1.5), ("S001", 2), ("S002", 2)])
def test_for_other_decoders_a_fall_from_a_loud_signal_is_a_fault(
    data, train, replay, person, first
):
    assert replay(after_a_fall(data, person, first, first), train(person))[0]["faults"] == []
    (fault,) = replay(after_a_fall(data, person, first, 1), train(person))[0]["faults"]
    assert fault["fault"] == "signal_changed"
    assert 30 < fault["time_s"] < 36


@pytest.mark.parametrize("person", ["S001", "S002"])
def test_opening_the_eyes_is_no_fall_of_gain(physionet, train, replay, person):
    opened, closed = (Signal.read(path, 40) for path in physionet(person, 1, 2))
    signal = replace(closed, samples=np.hstack([closed.samples, opened.samples]))
    assert replay(signal, train(person))[0]["faults"] == []


def test_later_sittings_are_left_alone(ambula, data, tmp_path):
    for cap in ("austin4-dry", "austin5-dry"):
        folder = data / "control" / cap
        calibration = sorted(folder.glob("calibration*.vhdr"))
        ambula("train", *calibration, "--decoder", "tangent", "-o", tmp_path / "model")
        for later in folder.glob("later*.vhdr"):
            result = ambula.json("replay", later, "--model", tmp_path / "model")
            assert result["faults"] == []
            assert result["n_artefact_decisions"] < 0.15 * result["n_decisions"]


def test_a_walk_goes_on_without_a_failed_electrode(ambula, train, rest, replay, run):
    model, failed = train("S001"), rest["S001"].with_fault(open_cz(5), 0)
    _, sound = replay(rest["S001"], model)
    result, rows = replay(failed, model, "--without", "cz")
    assert result["faults"] == []
    before, after = ([float(row["p_move"]) for row in table] for table in (sound, rows))
    assert np.corrcoef(before, after)[0, 1] > 0.7
    assert abs(np.mean(before) - np.mean(after)) < 0.1

    result, log = run(failed, model, "--without", "Cz", status=0)
    assert ["command", "START"] in log
    assert ambula.json("replay", result["recording"], "--model", model)["faults"] == []
    flags = ["replay", result["recording"], "--model", model, "--without"]
    ambula.refuses(*flags, "Oz", naming=["does not use 'Oz'"])
    ambula.refuses(*flags, "F3,F4,Fz,C3,C4,C1,C2", naming=["at most 6 of its 27"])


def test_a_stand_in_does_not_hide_an_amplifier_that_repeats_itself(train, rest, run):
    def loop(signal):
        return np.tile(signal.samples[:, :160], 40)

    looped = rest["S001"].with_fault(loop, ONSET_S)
    result, _ = run(looped, train("S001"), "--without", "FC5", status=3)
    assert result["faults"][0]["fault"] == "repeated"


def test_check_shares_the_judgement(ambula, train, rest, tmp_path):
    def check(fault, *flags):
        signal = rest["S001"].with_fault(fault, 0).write(tmp_path / "signal.vhdr")
        return ambula.check("--source", f"file:{signal}", *flags)

    def bad(result):
        return [channel["name"] for channel in result["channels"] if channel["verdict"] == "bad"]

    model = ["--model", train("S001")]
    assert check(gain(1))["doubt"] is None
    assert check(gain(1), *model)["doubt"] is None
    assert check(gain(0.5))["doubt"] is None
    assert "weaker" in check(gain(0.5), *model)["doubt"]
    for name in ("noise of 1 uV", "noise of 20 uV", "hum"):
        result = check(COVERED[name][0])
        assert result["verdict"] == "bad"
        assert "cap is on" in result["doubt"]
    assert (
        "Not ready"
        in ambula("check", "--source", f"file:{tmp_path / 'signal.vhdr'}", status=3).stdout
    )
    for flags in ([], model):
        assert {*bad(check(open_cz(5), *flags))} - {*bad(check(gain(1)))} == {"CZ"}
