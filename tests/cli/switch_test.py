"""The enabling switch: nothing starts unless it is held, and letting go stops."""

import os
import struct
import time

import pytest
from rig import Amplifier, address_of, extra, free, result_of, started, table, wait_for

BUTTON, AXIS, AT_OPENING = 1, 2, 0x80  # The types of event in linux/joystick.h.


@pytest.fixture
def commands_with(ambula, eager_model, tmp_path):
    """Plays 20 s with these markers. The model always wants to walk."""

    def result_and_commands(markers, switch):
        path = tmp_path / "a.vhdr"
        ambula("simulate", "-o", path, "--skill", 1, "--sampling-rate", 128, "--trials", 3)
        with path.with_suffix(".vmrk").open("a") as file:
            for number, (label, onset_s, duration_s) in enumerate(markers, 1000):
                file.write(f"Mk{number}=Comment,{label},{128 * onset_s + 1},{128 * duration_s},0\n")
        flags = ["--source", f"file:{path}", "--device", "sim", "--speed", "max", "--duration", 20]
        result = ambula.json(
            *free(eager_model, tmp_path / "study")[:-1], *flags, "--enabling-switch", switch
        )
        log = table(extra(result["recording"], "log.tsv"))
        commands = [row for row in log if row["what"] == "command"]
        return result, [(row["detail"], round(float(row["time_s"]))) for row in commands]

    return result_and_commands


def test_nothing_starts_while_it_is_not_held_and_the_start_is_counted(commands_with):
    result, commands = commands_with([], "marker:held")
    assert "START" not in dict(commands)
    assert (result["held_back_starts"], result["faults"]) == (1, [])


@pytest.mark.parametrize(
    ("markers", "switch"),
    [
        ([("held", 6, 4), ("held", 14, 2)], "marker:held"),
        ([("down", 6, 0), ("up", 10, 0), ("down", 14, 0), ("up", 16, 0)], "marker:down,up"),
    ],
)
def test_it_walks_only_while_a_marker_holds_it(commands_with, markers, switch):
    result, commands = commands_with(markers, switch)
    walks = [("START", 6), ("STOP", 10), ("START", 14), ("STOP", 16)]
    assert [command for command in commands if 0 < command[1] < 20] == walks
    assert result["faults"] == []


@pytest.mark.wall_clock
def test_a_gamepad_holds_it_until_released_or_unplugged(ambula, eager_model, tmp_path):
    os.mkfifo(tmp_path / "js0")
    gamepad = os.open(tmp_path / "js0", os.O_RDWR)

    def send(kind, value):
        os.write(gamepad, struct.pack("IhBB", 0, value, kind, 0))

    send(BUTTON | AT_OPENING, 1)
    send(AXIS, 1)
    source = Amplifier(["C3", "Cz", "C4"]).address
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        flags = ["--source", source, "--device", address_of(device), "--arm", "--max-silence", 2]
        flags += ["--enabling-switch", f"gamepad:{tmp_path / 'js0'}", "--duration", 14]
        with started(ambula.path, *free(eager_model, tmp_path / "study"), *flags) as run:
            time.sleep(4)
            send(BUTTON, 1)
            wait_for(device, "WALKING")
            send(BUTTON, 0)
            assert "STOP" in wait_for(device, "STANDING")
            send(BUTTON, 1)
            wait_for(device, "WALKING")
            os.close(gamepad)
            assert "STOP" in wait_for(device, "STANDING")
            result = result_of(run)
    labels = [row["trial_type"] for row in table(result["recording"][:-8] + "events.tsv")]
    story = [label for label in labels if label.startswith(("switch", "command START"))]
    assert story == ["switch held", "command START", "switch released"] * 2
    assert result["held_back_starts"] > 0
    assert result["faults"] == []


@pytest.mark.parametrize(
    ("switch", "naming"),
    [
        ("pedal", "marker:HELD"),
        ("marker:a,a", "marker:HELD"),
        ("gamepad:missing", "Plug the gamepad in"),
        ("console", "gamepad or a marker"),
    ],
)
def test_a_switch_that_could_not_work_is_refused(ambula, eager_model, tmp_path, switch, naming):
    flags = ["--source", "sim", "--device", "sim", "--enabling-switch", switch]
    ambula.refuses(*free(eager_model, tmp_path)[:-1], *flags, naming=[naming])
