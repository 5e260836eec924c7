"""Links that come back, with an operator at the terminal. web/tests has the console."""

import subprocess
import time

import pytest
from rig import (
    Amplifier,
    address_of,
    arm_again_and_end,
    attended,
    await_note,
    rest_of_log,
    started,
    wait_for,
)

pytestmark = pytest.mark.wall_clock
CAP = ["C3", "Cz", "C4"]


def test_a_pulled_cable_that_closes_nothing_is_replaced(ambula, eager_model, tmp_path):
    amplifier = Amplifier(CAP)
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        links = ["--source", amplifier.address, "--device", address_of(device)]
        with attended(ambula, eager_model, tmp_path, *links) as (run, press):
            await_note(run, "command START")
            wait_for(device, "WALKING")
            amplifier.delay_s = 600
            assert wait_for(device, "STANDING") == ["STOP", "STOPPING"]
            await_note(run, "it was silent for 5 s")
            amplifier.listener.close()
            Amplifier(CAP, port=int(amplifier.address.split(":")[-1]))
            await_note(run, "reconnected the amplifier")
            arm_again_and_end(run, press, device)


def test_a_serial_device_that_is_plugged_in_again_waits_to_be_armed(ambula, eager_model, tmp_path):
    """The link stands for /dev/ttyACM0, which vanishes and comes back."""
    port = tmp_path / "port"
    device_sim = [ambula.path, "device-sim", "--listen", "pty"]
    links = ["--source", Amplifier(CAP).address, "--device", f"serial:{port}"]
    with started(*device_sim) as first, started(*device_sim) as second:
        port.symlink_to(address_of(first).removeprefix("serial:"))
        with attended(ambula, eager_model, tmp_path / "study", *links) as (run, press):
            wait_for(first, "WALKING")
            port.unlink()
            assert "STOP" not in rest_of_log(first)
            await_note(run, "fault no_reply")
            time.sleep(1)
            port.symlink_to(address_of(second).removeprefix("serial:"))
            await_note(run, "reconnected the device")
            arm_again_and_end(run, press, second)


def test_a_run_that_waits_can_be_ended(ambula, eager_model, tmp_path):
    amplifier = Amplifier(CAP)
    links = ["--source", amplifier.address, "--device", "sim"]
    with attended(ambula, eager_model, tmp_path, *links) as (run, press):
        await_note(run, "command START")
        amplifier.alter = lambda block: None
        await_note(run, "fault source_lost")
        try:
            run.wait(2)
        except subprocess.TimeoutExpired:
            press(b"q")
        else:
            raise AssertionError("It did not wait for the amplifier.")
        assert run.wait(30) == 3 and "source_lost" in run.stderr.read()
