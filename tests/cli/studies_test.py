"""Each study's protocols to their end, with a simulated person at a low rate."""

import itertools
import math
from collections import Counter
from functools import cache

import pytest
from rig import extra, reach_without_ica, table

NOTES = ("control ", "device ", "model ", "class/", "simulated", "New Segment")
# The protocol that trains each study's model, and what makes that quick.
TRAINING = {
    "step": ("step-calibration", ["--decoder", "tangent", "--channels", "central10"]),
    "gait": ("gait-calibration", ["--channels", "central10"]),
    "path": ("path-calibration", ["--decoder", "tangent", "--channels", "central10"]),
    "wheelchair": ("wheelchair-calibration", []),
    "reach": ("reach-calibration", ["--channels", "central10"]),
}


@pytest.fixture(scope="module")
def run(ambula, tmp_path_factory):
    @cache
    def model(study):
        protocol, flags = TRAINING[study]
        path = tmp_path_factory.mktemp(study) / "model"
        ambula("train", run(protocol)["recording"], "--recipe", study, *flags, "-o", path)
        return path

    @cache
    def run(protocol, *flags, skill=1):
        study = protocol.split("-")[0]
        if protocol not in ("step-familiarization", "gait-vr") and not protocol.endswith(
            "calibration"
        ):
            flags = (*flags, "--model", model(study))
        where = ["--out", tmp_path_factory.mktemp("study"), "--subject", protocol.replace("-", "")]
        how = [
            "--source",
            "sim",
            "--device",
            "sim",
            "--speed",
            "max",
            "--sampling-rate",
            128,
            "--skill",
            skill,
        ]
        result = ambula.json("run", "--protocol", protocol, *where, *how, *flags)
        assert (
            not result["faults"]
            and result["simulated"]
            and result["complete"] != ("--duration" in flags)
        )
        return result

    return run


def trials_of(result):
    """Each trial's name, and its events as (label, duration in seconds)."""
    trials = []
    for row in table(result["recording"].replace("eeg.vhdr", "events.tsv")):
        label = row["trial_type"]
        if label.startswith("trial "):
            trials.append((label.removeprefix("trial "), []))
        elif trials and not label.startswith(NOTES):
            trials[-1][1].append((label, round(float(row["duration"]), 1)))
    return trials


def without_commands(events):
    return [event for event in events if not event[0].startswith("command")]


CUES = {"rest": "700", "right": "702", "left": "704"}


def step_of(name):
    return [] if name == "rest" else [("333", 1.5), (f"command STEP_{name.upper()}", 0)]


def check_step_order(names):
    assert [name for name in names if name != "rest"] == ["left", "right"] * 4 and len(names) == 16


@pytest.mark.parametrize("protocol", ["step-familiarization", "step-calibration"])
def test_step_without_a_decoder(run, protocol):
    trials = trials_of(run(protocol))
    check_step_order([name for name, _ in trials])
    for name, events in trials:
        bar = [("781", 8 if name == "rest" else 4)] if protocol == "step-calibration" else []
        assert events == [("786", 1), (CUES[name], 2), *bar, *step_of(name)]


@pytest.mark.parametrize("skill", [1, 0])
def test_step_evaluation_does_what_was_cued(run, skill):
    trials = trials_of(run("step-evaluation", skill=skill))
    check_step_order([name for name, _ in trials])
    for name, events in trials:
        bar_s = events[2][1]
        result = "898" if (bar_s == 10) == (name == "rest") else "899"
        assert [label for label, _ in events] == [
            "786",
            CUES[name],
            "781",
            result,
            *dict(step_of(name)),
        ]
        assert events[:2] == [("786", 1), (CUES[name], 2)] and 1.8 <= bar_s <= 10


def check_feet_take_turns_as_cued(trials):
    steps = [
        (name, label.removeprefix("command STEP_").lower())
        for name, events in trials
        for label, _ in events
        if label.startswith("command")
    ]
    assert len(steps) > 1 and all(name in ("rest", foot) for name, foot in steps)
    assert all(a != b for (_, a), (_, b) in itertools.pairwise(steps))


@pytest.mark.parametrize("skill", [1, 0.75])
def test_step_evaluation_can_follow_the_decision(run, skill):
    trials = trials_of(run("step-evaluation", "--set", "follow=decision", skill=skill))
    assert all(("333" in dict(events)) == (dict(events)["781"] < 10) for _, events in trials)
    check_feet_take_turns_as_cued(trials)
    assert skill == 1 or any(name != "rest" and "899" in dict(events) for name, events in trials)


def test_step_simplified_repeats_a_miss_once_and_steps_only_on_a_hit(run):
    trials = iter(trials_of(run("step-simplified", skill=0)))
    names, n_misses = [], 0
    for name, events in trials:
        attempts = [events]
        if "899" in dict(events):
            again, events = next(trials)
            assert again == name
            attempts.append(events)
        for attempt in map(dict, attempts):
            n_misses += "899" in attempt
            assert attempt["781"] == 8 if "899" in attempt else attempt["781"] <= 8
            assert ("333" in attempt) == ("898" in attempt and name != "rest")
        names.append(name)
    assert len(names) == 16 and names.count("rest") == 8
    check_feet_take_turns_as_cued(trials_of(run("step-simplified", skill=0.5)))
    assert n_misses > 0 and run("step-simplified")["scores"]["trial_accuracy"] > 0.7


GAIT = [("settle", 15), ("idle", 15), ("imagery", 30), ("counting", 15), ("idle", 15)]


def walked(events):
    return [("command START", 0), *events, ("command STOP", 0)]


def test_gait_without_a_decoder(run):
    assert (
        trials_of(run("gait-calibration")) == [("standing", GAIT), ("walking", walked(GAIT))] * 11
    )
    assert trials_of(run("gait-vr")) == [("standing", GAIT), ("walking", GAIT)] * 5
    log = table(extra(run("gait-vr")["recording"], "log.tsv"))
    assert sum(row["what"] == "phase" and "Imagine walking" in row["detail"] for row in log) == 10


def test_gait_cued_marks_forced_trials_and_does_not_score_them(run):
    result = run("gait-cued", "--set", "forced_trials=2", skill=0)
    trials = trials_of(result)
    assert [name for name, _ in trials] == ["forced"] * 2 + ["cued"] * 5
    marks = [[length for label, length in events if label == "unscored"] for _, events in trials]
    assert marks == [[15, 30, 15]] * 2 + [[]] * 5
    trials = [[event for event in events if event[0] != "unscored"] for _, events in trials]
    assert all(without_commands(events) == [*GAIT[:3], GAIT[4]] for events in trials)
    assert trials[0] == [*GAIT[:3], ("command START", 0), GAIT[4], ("command STOP", 0)]
    assert result["control"]["move_spans"] == 5
    assert result["scores"]["trials"] == 5


def test_path(run):
    course = [("settle", 15), ("idle", 15), ("imagery", 15)]
    assert (
        trials_of(run("path-calibration"))
        == [("standing", course), ("walking", walked(course))] * 7
    )
    trials = trials_of(run("path"))
    assert len(trials) == 5
    for _, events in trials:
        assert [label for label, _ in without_commands(events)] == [
            "settle",
            "walk",
            *(f"area {n}" for n in range(2, 7)),
        ]


@pytest.mark.parametrize("protocol", ["wheelchair-calibration", "wheelchair-evaluation"])
def test_wheelchair(run, protocol):
    trials = trials_of(run(protocol))
    names = [name for name, _ in trials]
    assert Counter(names) == {"hands": 10, "feet": 10} and names not in (
        sorted(names),
        ["hands", "feet"] * 10,
    )
    for name, events in trials:
        cue, turn = {"hands": ("773", "LEFT"), "feet": ("771", "RIGHT")}[name]
        assert events[0][0] == "1" and events[1:3] == [("786", 1), (cue, 1)]
        if protocol.endswith("calibration"):
            assert events[3:] == [("781", 5), (f"command TURN_{turn}", 0)]
        else:
            assert events[3][0] == "781" and events[4][0] in ("897", "898")
            assert (events[4:] == [("897", 1), (f"command TURN_{turn}", 0)]) == (
                events[4][0] == "897"
            )


@pytest.mark.parametrize("mode", ["active", "passive"])
def test_reach_calibration(run, mode):
    trials = trials_of(run("reach-calibration", *(["--set", "mode=passive"] * (mode == "passive"))))
    blocks = [
        tuple(name for name, _ in trials[first : first + 8]) for first in range(0, len(trials), 8)
    ]
    assert len(set(blocks)) == 10 and all(len(set(block)) == 8 for block in blocks)
    assist = ["command ASSIST"] * (mode == "passive")
    for _, events in trials:
        assert [label for label, _ in events] == ["cue", "movement_start", *assist, "movement_end"]


def test_reach_assists_only_on_detection_and_never_in_a_catch_trial(run):
    result = run("reach-assist")
    reaches = [dict(events) for name, events in trials_of(result) if name != "catch"]
    catches = [dict(events) for name, events in trials_of(result) if name == "catch"]
    assert len(reaches) == 40 and all("assist" in one or one["cue"] == 2 for one in reaches)
    assert len(catches) == 10 and not any("command ASSIST" in one for one in catches)
    scores = result["scores"]
    assert sum("command ASSIST" in one for one in reaches) == scores["assists"] == scores["hits"]
    assert (scores["trials"], scores["catch_trials"]) == (40, 10)


@pytest.mark.parametrize("person", [1, 2, 3])
def test_reach_helps_who_intends_to_and_seldom_who_does_not(ambula, tmp_path, person):
    def run(protocol, *flags):
        rig = ["--source", "sim", "--device", "sim", "--speed", "max", "--sampling-rate", 128]
        where = ["--out", tmp_path, "--subject", "A", "--person", person]
        return ambula.json("run", "--protocol", protocol, *rig, *where, *flags)

    model = tmp_path / "a.model"
    calibration = run("reach-calibration", "--set", "blocks=6")["recording"]
    ambula("train", calibration, "--recipe", reach_without_ica(tmp_path), "-o", model)
    usual, unskilled = (
        run("reach-assist", "--model", model, "--seed", 1, *flags)["scores"]
        for flags in ([], ["--skill", 0])
    )
    print(usual["assist_rate"], unskilled["assist_rate"], usual["false_assist_rate"])
    assert usual["assist_rate"] >= 0.6 and unskilled["assist_rate"] <= 0.15


def test_emg_must_confirm_an_assist_if_it_is_asked_for(run):
    # Without any burst in the channel, no trigger is confirmed.
    assert run("reach-assist", "--set", "emg=Cz")["scores"]["assists"] == 0


def test_active_and_passive_runs_are_not_pooled_in_silence(ambula, run, tmp_path):
    files = [run("reach-calibration"), run("reach-calibration", "--set", "mode=passive")]
    flags = ["--recipe", reach_without_ica(tmp_path)]
    mixed = ambula.json("evaluate", *(one["recording"] for one in files), *flags)
    alone = ambula.json("evaluate", files[0]["recording"], *flags)
    assert ["passive" in " ".join(one["warnings"]) for one in (mixed, alone)] == [True, False]


@pytest.mark.parametrize("protocol", ["step-evaluation", "wheelchair-evaluation"])
def test_the_decisions_hold_the_bar_that_was_shown_and_every_command(run, protocol):
    result = run(protocol)
    rows = table(extra(result["recording"], "decisions.tsv"))
    events = table(result["recording"].replace("eeg.vhdr", "events.tsv"))
    commands = [row["trial_type"].split()[1] for row in events if "command " in row["trial_type"]]
    assert [row["command"] for row in rows if row["command"]] == commands != []
    full_s = 10 if protocol == "step-evaluation" else math.inf
    bars = [row for row in events if row["trial_type"] == "781"]
    assert len(bars) == result["scores"]["trials"]
    for bar in bars:
        end_s = float(bar["onset"]) + float(bar["duration"])
        last = [row for row in rows if row["threshold"] and float(row["time_s"]) < end_s + 0.01][-1]
        has_reached = float(last["evidence"]) >= float(last["threshold"])
        assert has_reached == (float(bar["duration"]) < full_s - 0.01)


def test_control_counts_what_happened_or_is_null(ambula, run):
    step = run("step-evaluation")
    confusion = step["scores"]["trial_confusion"]
    assert step["control"]["move_spans"] == 8
    assert step["control"]["hits"] == confusion["move"]["move"] > 0
    assert step["control"]["false_starts"] == confusion["rest"]["move"]
    cued = run("gait-cued")
    assert cued["control"]["move_spans"] == 5 and cued["control"]["hits"] > 2
    model = extra(cued["recording"], "model.safetensors")
    assert "of 5" in ambula("replay", cued["recording"], "--model", model).stdout
    assert run("path")["control"]["hits"] is None


def test_thresholds_are_set_before_a_run_and_kept_if_asked(ambula, run, tmp_path):
    model = extra(run("step-evaluation")["recording"], "model.safetensors")
    command = ["run", "--protocol", "step-evaluation", "--model", model, "--out", tmp_path]
    command += ["--subject", "A", "--source", "sim", "--device", "sim", "--speed", "max"]
    command += ["--sampling-rate", 128, "--duration", 40]

    def threshold(*flags):
        rows = table(extra(ambula.json(*command, *flags)["recording"], "decisions.tsv"))
        (value,) = {float(row["threshold"]) for row in rows if row["threshold"]}
        return value

    own = threshold()
    assert threshold("--threshold", "move=0.93") == 0.93 != own == threshold()
    assert threshold("--threshold", "move=0.91", "--keep-thresholds") == 0.91 == threshold()
    assert threshold("--model-thresholds") == own
    ambula.refuses(*command, "--threshold", "move=0.2", naming=["--threshold", "above 0.5"])
    ambula.refuses(*command, "--threshold", "walk=0.8", naming=["walk=0.8", "move"])


@pytest.mark.parametrize("protocol", ["step-evaluation", "wheelchair-evaluation", "reach-assist"])
def test_skill_shows_in_trials_and_none_is_at_chance(run, protocol):
    assert run(protocol)["scores"]["p_value"] < 0.02 < run(protocol, skill=0)["scores"]["p_value"]


def test_skill_shows_in_walking_and_none_is_at_chance(run):
    skilled, unskilled = (run("gait-cued", skill=skill)["scores"] for skill in (1, 0))
    assert (
        skilled["commands_right"] > 0.8
        and skilled["missing_trials"] == 0
        and skilled["static"]["wd"] > 0.6
    )
    assert unskilled["sample_accuracy"] == pytest.approx(0.5, abs=0.06)
    skilled, unskilled = (run("path", skill=skill)["scores"] for skill in (1, 0))
    assert skilled["accuracy_to_stop"] >= 0.8 and skilled["timeouts"] == 0
    assert unskilled["accuracy_to_stop"] <= 0.3


def test_the_reported_state_switches_models_and_replay_follows(ambula, run, tmp_path):
    recording = run("path")["recording"]
    live = table(extra(recording, "decisions.tsv"))
    states = {(row["model"], row["device_state"]) for row in live if not row["command"]}
    assert {("static", "STANDING"), ("motion", "WALKING")} <= states and (
        "static",
        "STOPPING",
    ) not in states
    ambula(
        "replay",
        recording,
        "--model",
        extra(recording, "model.safetensors"),
        "--decisions",
        tmp_path / "a.tsv",
    )
    for column in ("p_move", "evidence", "model"):
        assert [row[column] for row in table(tmp_path / "a.tsv") if row["p_move"]] == [
            row[column] for row in live if row["p_move"]
        ]


def test_a_run_that_is_cut_short_scores_its_finished_trials(run):
    result = run("step-evaluation", "--duration", 60)
    names = [name for name, _ in trials_of(result)]
    assert names[-1] == "given up" and result["scores"]["trials"] == len(names) - 2 > 1


def test_own_recordings_need_no_classes(ambula, run):
    result = ambula.json(
        "evaluate",
        run("wheelchair-calibration")["recording"],
        "--decoder",
        "mdm,psd",
        "--channels",
        "central10",
    )
    assert [entry["name"] for entry in result["classes"]] == ["feet", "hands"] and result[
        "above_chance"
    ]
    assert "mdm" in result["warnings"][0] and "psd" in result["warnings"][0]


def test_psd_features_can_be_chosen(ambula, run, tmp_path):
    command = [
        "train",
        run("wheelchair-calibration")["recording"],
        "--recipe",
        "wheelchair",
        "--hop",
        0.5,
        "-o",
        tmp_path / "model",
    ]
    assert len(ambula.json(*command)["features"]) == 6
    assert ambula.json(*command, "--features", "cz:22,C3:10")["features"] == ["C3:10", "Cz:22"]
    ambula.refuses(*command, "--features", "C3:99", naming=["C3:99", "CHANNEL:HZ"])


@pytest.mark.parametrize("recipe", ["step", "gait", "path", "wheelchair", "reach"])
def test_recipes_fit_ros_neuro_codes(ambula, tmp_path, recipe):
    ambula(
        "simulate",
        "-o",
        tmp_path / "a.edf",
        "--protocol",
        "hands-feet",
        "--trials",
        6,
        "--sampling-rate",
        200,
    )
    rows = ["onset,label"]
    for event in ambula.json("info", tmp_path / "a.edf")["events"][1:]:
        onset_s, cue = event["onset_s"], {"rest": 783, "feet": 771, "hands": 773}[event["label"]]
        rows += [
            f"{onset_s - 1},{cue}",
            f"{onset_s},{cue + 0x8000}",
            f"{onset_s},781",
            f"{onset_s + 1},333",
            f"{onset_s + 4},33549",
        ]
    (tmp_path / "events.csv").write_text("\n".join([*rows, ""]))
    ambula("convert", tmp_path / "a.edf", tmp_path / "a.gdf", "--events", tmp_path / "events.csv")
    quick = ["--epochs", 1] * (recipe in ("step", "path"))
    result = ambula.json(
        "evaluate", tmp_path / "a.gdf", "--recipe", recipe, "--channels", "central10", *quick
    )
    assert [entry["n_trials"] for entry in result["classes"]] == (
        [36, 18] if recipe == "reach" else [6, 6]
    )
