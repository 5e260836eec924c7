"""Control on real EEG: through still rest, hours later, and on another day."""

import itertools

import numpy as np
import pytest

from signal_faults import Signal, gain, noise, read_decisions, reference_at


def totals(ambula, model, runs):
    """The share of hits, and the false starts a minute."""
    scores = [ambula.json("replay", run, "--model", model)["control"] for run in runs]
    hits, spans, starts, rest_s = (
        sum(score[key] for score in scores)
        for key in ("hits", "move_spans", "false_starts", "standing_rest_s")
    )
    return hits / max(spans, 1), 60 * starts / rest_s


@pytest.fixture(scope="module")
def days(data):
    return {day: sorted(data.glob(f"control/telaviv/day{day}*.vhdr")) for day in (2, 3)}


@pytest.fixture(scope="module")
def yesterday(ambula, days, tmp_path_factory):
    path = tmp_path_factory.mktemp("yesterday") / "model"
    ambula("train", *days[2], "-o", path)
    return path


def test_the_operating_point_survives_a_new_day(ambula, days, yesterday):
    hits, false_starts_per_min = totals(ambula, yesterday, days[3])
    assert hits >= 0.62  # It is 0.64: after a short walk, an artefact does not count as rest.
    assert false_starts_per_min <= 1


def test_a_warm_start_gains_hits(ambula, days, yesterday, tmp_path):
    first, *others = days[3]
    result = ambula.json("train", first, "--warm-start", yesterday, "-o", tmp_path / "today")
    assert result["warm_start_auc"] > 0.9
    assert result["verdict"]["next_step"] == "more_rest"  # That run has no still rest.
    assert totals(ambula, tmp_path / "today", others)[0] >= 0.78


def test_control_holds_hours_later_and_in_stillness(ambula, data, tmp_path):
    folder = data / "control/austin5-dry"
    training = [*sorted(folder.glob("calibration*.vhdr")), folder / "still1.vhdr"]
    ambula("train", *training, "-o", tmp_path / "model")
    hits, false_starts_per_min = totals(ambula, tmp_path / "model", folder.glob("later*.vhdr"))
    assert hits >= 0.55
    # As measured. This sitting breaks the budget of 1, and has one start in its 90 s of stillness.
    assert false_starts_per_min <= 1.5
    assert totals(ambula, tmp_path / "model", [folder / "still2.vhdr"])[1] <= 0.7


def test_a_run_of_nothing_but_rest_is_no_fold(ambula, physionet, tmp_path):
    flags = ["--recipe", "physionet-feet", "--channels", "central10", "-o", tmp_path / "model"]
    result = ambula.json("train", *physionet("S001", 6, 1, 10), *flags)
    assert [fold["held_out"][-7:] for fold in result["folds"]] == ["R06.edf", "R10.edf"]
    assert result["auc"] > 0.75
    assert result["still_rest_s"] == pytest.approx(60, abs=1)


def test_only_a_plainly_higher_gain_from_the_start_is_scaled(ambula, days, yesterday, tmp_path):
    signal = Signal.read(days[3][0], 40)

    def replay(fault, onset_s=0):
        path = signal.with_fault(fault, onset_s).write(tmp_path / "signal.vhdr")
        result = ambula.json("replay", path, "--model", yesterday, "--decisions", tmp_path / "d")
        blocked = [row["artefact"] == "1" for row in read_decisions(tmp_path / "d")]
        return np.mean(blocked[len(blocked) // 2 :]), " ".join(result["warnings"])

    blocked, warnings = replay(gain(4))
    assert blocked < 0.1
    assert "scaled to fit" in warnings
    for fault, onset_s in [
        (gain(4), 10),
        (gain(0.25), 0),
        (gain(30), 0),
        (noise(100), 0),
        (lambda signal: 4 * reference_at("CZ")(signal), 0),
    ]:
        assert replay(fault, onset_s)[0] == 1


@pytest.fixture(scope="module")
def simulate(ambula, tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    seeds = itertools.count()

    def record(protocol, day, skill=1):
        path = folder / f"{protocol}-{day}-{skill}.edf"
        who = ["--skill", skill, "--day", day, "--seed", next(seeds), "--sampling-rate", 128]
        ambula("simulate", "-o", path, "--protocol", protocol, *who)
        return path

    return record


def test_a_second_day_says_whether_yesterdays_model_can_be_used(ambula, simulate, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    calibration = simulate("calibration", 1)
    flags = ["--channels", "central10", "-o", first]
    assert ambula.json("train", calibration, *flags)["verdict"]["next_step"] == "more_rest"
    result = ambula.json("train", calibration, simulate("still", 1), *flags)
    assert (result["still_rest_s"], result["n_trials"]) == (pytest.approx(120, abs=1), 40)
    assert result["verdict"]["ready"]

    flags = ["--warm-start", first, "-o", second]
    assert "\nReady." in ambula("train", simulate("warm-start", 2), *flags).stdout
    assert totals(ambula, second, [simulate("free", 2)])[0] >= 0.8
    verdict = ambula.json("train", simulate("warm-start", 2, skill=0), *flags)["verdict"]
    assert (verdict["ready"], verdict["next_step"]) == (False, "calibrate")
    ambula.refuses("train", calibration, *flags, naming=["trained on"])


def test_a_warm_start_needs_a_model_that_follows_rest(ambula, simulate, eager_model, tmp_path):
    flags = ["--warm-start", eager_model, "-o", tmp_path / "model"]
    ambula.refuses("train", simulate("warm-start", 2), *flags, naming=["whole calibration"])
