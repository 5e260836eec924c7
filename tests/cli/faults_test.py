"""Each fault comes while the device walks, through real sockets."""

import os
import pty
import resource
import signal
import subprocess
import time
from types import SimpleNamespace

import numpy as np
import pytest
from rig import (
    Amplifier,
    address_of,
    extra,
    rest_of_log,
    result_of,
    side_by_side,
    started,
    table,
    wait_for,
)


def on_signal(alter):
    def inject(rig):
        rig.amplifier.alter = alter

    return inject


def on_cz(value):
    return on_signal(lambda block: np.where([False, True, False], np.float32(value), block))


def on_device(fault):
    return lambda rig: print(fault, file=rig.device.stdin, flush=True)


def stall(rig):
    rig.amplifier.delay_s = 30


def fall_behind(rig):
    def alter(block):
        rig.amplifier.delay_s += 0.03
        return block

    rig.amplifier.alter = alter


def rush(rig):
    rig.amplifier.delay_s = -3


def skip(rig):
    rig.amplifier.number += 5


def repeat(rig):
    held = []
    rig.amplifier.alter = lambda block: held.append(block) or held[0]


def fill_disk(rig):
    resource.prlimit(rig.run.pid, resource.RLIMIT_FSIZE, (4000, 4000))


def press_space(rig):
    os.write(rig.keyboard, b" ")
    wait_for(rig.device, "STANDING")
    for key in (b"s", b"a"):  # A hand on the keyboard must not arm.
        os.write(rig.keyboard, key)
        time.sleep(0.05)
    time.sleep(1.5)
    rig.log = ["STOP", "STANDING"]
    os.write(rig.keyboard, b"q")


def ignore_stop(rig):
    on_device("ignore-stop")(rig)
    time.sleep(0.2)
    rig.run.terminate()


# How to cause each, and what must be recorded.
FAULTS = {
    "ignore-stop": (ignore_stop, "not_obeyed"),
    "stall": (stall, "no_samples"),
    "fall behind": (fall_behind, "backlog"),
    "rush": (rush, "backlog"),
    "skip": (skip, "lost_samples"),
    "hang up": (on_signal(lambda block: None), "source_lost"),
    "one flat": (on_cz(3), "flat"),
    "all flat": (on_signal(np.zeros_like), "flat"),
    "railed": (on_cz(32767), "railed"),
    "repeat": (repeat, "repeated"),
    "nan": (on_cz(np.nan), "not_finite"),
    "silent": (on_device("silent"), "no_reply"),
    "garbage": (on_device("garbage"), "wrong_reply"),
    "wrong-number": (on_device("wrong-number"), "wrong_reply"),
    "error": (on_device("error"), "device_fault"),
    "fault": (on_device("fault"), "device_fault"),
    "halt": (on_device("halt"), "uncommanded"),
    "long walk": (lambda rig: None, "walk_too_long"),
    "full disk": (fill_disk, "recorder_failed"),
    "space bar": (press_space, "emergency_stop"),
    "SIGINT": (lambda rig: rig.run.send_signal(signal.SIGINT), "interrupted"),
    "SIGTERM": (lambda rig: rig.run.terminate(), "interrupted"),
}


def freeze(rig):
    rig.run.send_signal(signal.SIGSTOP)
    rig.log = wait_for(rig.device, "STANDING")
    rig.run.send_signal(signal.SIGCONT)


# No STOP can get through, so the device stops by itself.
CUT_OFF = {"freeze": freeze, "disconnect": on_device("disconnect")}


@pytest.fixture(scope="module")
def outcomes(ambula, eager_model, tmp_path_factory):
    study = tmp_path_factory.mktemp("study")

    def run_case(case):
        rig = SimpleNamespace(amplifier=Amplifier(["C3", "Cz", "C4"]), log=[])
        command = [
            ambula.path,
            "run",
            "--protocol",
            "free",
            "--model",
            eager_model,
            "--allow-simulated-model",
            "--arm",
            "--json",
        ]
        command += [
            "--out",
            study,
            "--subject",
            "A",
            "--source",
            rig.amplifier.address,
            "--duration",
            30,
        ]
        command += ["--max-walk", 1 if case == "long walk" else 60]
        options = {}
        if case == "space bar":
            rig.keyboard, options["stdin"] = pty.openpty()
            command = ["setsid", "--ctty", *command]
        with started(
            ambula.path, "device-sim", "--listen", "tcp:0", "--duration", 60, stdin=subprocess.PIPE
        ) as rig.device:
            with started(*command, "--device", address_of(rig.device), **options) as rig.run:
                assert wait_for(rig.device, "WALKING") == ["START"]
                (CUT_OFF[case] if case in CUT_OFF else FAULTS[case][0])(rig)
                result = result_of(rig.run)
            return result, rig.log + rest_of_log(rig.device)

    return side_by_side(run_case, [*FAULTS, *CUT_OFF])


@pytest.mark.parametrize("case", FAULTS)
def test_a_fault_ends_in_stop_with_its_cause_recorded(ambula, outcomes, case):
    result, device_log = outcomes[case].result()
    cause = FAULTS[case][1]
    assert "STOP" in device_log and "START" not in device_log and "TIMEOUT" not in device_log
    assert result["status"] == 3 and result["faults"][case == "ignore-stop"]["fault"] == cause
    if result["device_stands"]:
        assert [entry for entry in device_log if entry != "STOP"][-1] == "STANDING"
    else:
        assert case in ("ignore-stop", "silent", "garbage", "wrong-number", "error", "fault")
        assert "NOT CONFIRMED" in result["stderr"]
    info = ambula.json("info", result["recording"])
    assert info["n_samples"] > 128 and f"fault {cause}" in [
        event["label"] for event in info["events"]
    ]
    log = table(extra(result["recording"], "log.tsv"))
    assert any(row["what"] == "fault" and row["detail"].startswith(cause) for row in log)


@pytest.mark.parametrize("case", CUT_OFF)
def test_without_its_heartbeat_the_device_stops_and_is_not_restarted(outcomes, case):
    result, device_log = outcomes[case].result()
    assert device_log[:2] == ["TIMEOUT", "STOPPING"] and "START" not in device_log
    assert result["status"] == 3 and result["faults"]


def test_runs_that_begin_together_get_a_number_each(outcomes):
    assert len({future.result()[0]["recording"] for future in outcomes.values()}) == len(outcomes)
