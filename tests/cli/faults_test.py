"""The faults that need real processes and sockets. tests/session/faults_test.cc has all others."""

import os
import pty
import resource
import signal
import subprocess
from types import SimpleNamespace

import pytest
from rig import Amplifier, address_of, extra, free, rest_of_log, result_of, started, table, wait_for


def stall(rig):
    rig.amplifier.delay_s = 30


def press_space(rig):
    os.write(rig.keyboard, b" ")
    rig.log = wait_for(rig.device, "STANDING")
    # Within a second of another key, it must not arm. Standing has taken about that long already.
    for key in (b" ", b"a"):
        os.write(rig.keyboard, key)
    rig.run.terminate()


def freeze(rig):
    rig.run.send_signal(signal.SIGSTOP)
    rig.log = wait_for(rig.device, "STANDING")
    rig.run.send_signal(signal.SIGCONT)


def disconnect(rig):
    print("disconnect", file=rig.device.stdin, flush=True)
    rig.log = wait_for(rig.device, "STANDING")


# How to cause each, what must be recorded, and what stops the device.
FAULTS = {
    "stall": (stall, "no_samples", "STOP"),
    "space bar": (press_space, "emergency_stop", "STOP"),
    "SIGINT": (lambda rig: rig.run.send_signal(signal.SIGINT), "interrupted", "STOP"),
    "freeze": (freeze, "stalled", "TIMEOUT"),
    "disconnect": (disconnect, "no_reply", "TIMEOUT"),
}


@pytest.mark.wall_clock
@pytest.mark.parametrize("case", FAULTS)
def test_a_fault_stops_the_walk_for_good_and_is_recorded(ambula, eager_model, tmp_path, case):
    cause, fault, stopped_by = FAULTS[case]
    rig = SimpleNamespace(amplifier=Amplifier(["C3", "Cz", "C4"]), log=[])
    command = [ambula.path, *free(eager_model, tmp_path), "--arm", "--duration", 30]
    command += ["--source", rig.amplifier.address]
    options = {}
    if case == "space bar":
        rig.keyboard, options["stdin"] = pty.openpty()
        command = ["setsid", "--ctty", *command]
    device_sim = [ambula.path, "device-sim", "--listen", "tcp:0"]
    with started(*device_sim, stdin=subprocess.PIPE) as rig.device:
        with started(*command, "--device", address_of(rig.device), **options) as rig.run:
            assert wait_for(rig.device, "WALKING") == ["START"]
            cause(rig)
            result = result_of(rig.run)
        device_log = rig.log + rest_of_log(rig.device)
    assert device_log[0] == stopped_by and "START" not in device_log
    assert result["status"] == 3 and result["faults"][0]["fault"] == fault
    assert result["device_stands"] == (case != "disconnect")
    assert ("NOT CONFIRMED" in result["stderr"]) == (case == "disconnect")
    log = table(extra(result["recording"], "log.tsv"))
    assert [row["what"] for row in log].count("armed") == 1
    if case == "space bar":
        assert result["faults"][-1]["fault"] == "interrupted"


def test_a_full_disk_ends_the_run_with_a_stop(ambula, eager_model, tmp_path):
    command = [ambula.path, *free(eager_model, tmp_path), "--source", "sim", "--device", "sim"]
    command += ["--speed", "max", "--duration", 100_000, "--max-walk", 3600]

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    with started(*command, preexec_fn=limit_files) as run:
        result = result_of(run)
    assert result["status"] == 3 and result["faults"][0]["fault"] == "recorder_failed"
    assert result["dose"]["starts"] > 0 and result["device_stands"]
    assert ambula.json("info", result["recording"])["n_samples"] > 128
