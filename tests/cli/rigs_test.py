"""Amplifiers and devices with the hiccups of real ones, over TCP and pseudo-terminals."""

import json
import os
import pty
import signal
import socket
import subprocess
import threading
import time

import numpy as np
import pytest
from rig import (
    Amplifier,
    address_of,
    extra,
    free,
    own_network,
    rest_of_log,
    result_of,
    side_by_side,
    started,
    table,
    wait_for,
)

CAP = ["C3", "Cz", "C4"]
CUED_WALKS = """
[trials.walk]
count = 2
[[phases]]
command = "START"
duration_s = 4
class = "move"
[[phases]]
command = "STOP"
until = "standing"
"""


@pytest.mark.wall_clock
def test_packets_lost_during_a_cued_walk_are_marked_and_it_goes_on(ambula, tmp_path):
    """They add up to far more than the longest silence, which must not count as a backlog."""
    amplifier = Amplifier(CAP)
    amplifier.is_lost = lambda count: count % 24 in (22, 23)
    (tmp_path / "cued.toml").write_text(CUED_WALKS)
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        flags = ["--source", amplifier.address, "--device", address_of(device), "--arm"]
        result = ambula.json(
            "run", "--protocol", tmp_path / "cued.toml", *flags, "--out", tmp_path, "--subject", "A"
        )
        assert rest_of_log(device).count("START") == 2
    assert result["complete"] and result["faults"] == [] and result["tolerated_gaps"] > 10
    assert result["lost_samples"] == 8 * result["tolerated_gaps"]
    assert len(ambula.json("info", result["recording"])["segments"]) == result["tolerated_gaps"] + 1


@pytest.mark.wall_clock
def test_a_stall_of_ambula_is_not_blamed_on_the_amplifier(ambula, eager_model, tmp_path):
    with started(ambula.path, "device-sim", "--listen", "tcp:0") as device:
        flags = ["--source", Amplifier(CAP).address, "--device", address_of(device), "--arm"]
        with started(ambula.path, *free(eager_model, tmp_path), *flags) as run:
            wait_for(device, "WALKING")
            run.send_signal(signal.SIGSTOP)
            time.sleep(1)
            run.send_signal(signal.SIGCONT)
            result = result_of(run)
    faults = {fault["fault"] for fault in result["faults"]}
    assert "stalled" in faults and not faults & {"no_samples", "backlog", "decoder_hung"}
    assert result["status"] == 3 and result["device_stands"]


@pytest.mark.wall_clock
def test_a_killed_calibration_goes_on_in_the_same_order(ambula, tmp_path):
    (protocol := tmp_path / "quick.toml").write_text(
        "options.n = 1\ntrials.a.count = '$n'\ntrials.b.count = '$n'\n[[phases]]\nduration_s = 0.3"
    )
    run = ["run", "--protocol", protocol, "--source", "sim", "--device", "none", "--subject", "A"]

    def trials_in(study):
        tables = map(table, sorted(study.glob("sub-A/*/eeg/*events.tsv")))
        return [
            [row["trial_type"] for row in rows if row["trial_type"].startswith("trial ")]
            for rows in tables
        ]

    ambula(*run, "--out", tmp_path / "whole", "--set", "n=8", "--speed", "max")
    (expected,) = trials_in(tmp_path / "whole")
    run += ["--out", study := tmp_path / "study"]
    ambula.refuses(*run, "--resume", naming=["--resume", "no run of 'quick'"])
    with started(ambula.path, *run, "--set", "n=8") as crashing:
        next(line for line in crashing.stdout if "7/16" in line)
        crashing.kill()
    (log,) = study.glob("derivatives/**/*log.tsv")
    n_done = max(int(row["detail"]) for row in table(log) if row["what"] == "trials_done")
    assert ambula.json(*run, "--resume", "--speed", "max")["complete"]
    before, after = trials_in(study)
    assert n_done >= 4 and before[:n_done] + after == expected
    ambula.refuses(*run, "--resume", naming=["--resume", "complete"])


@pytest.mark.wall_clock
def test_int16_rails_count_and_accelerometers_are_no_eeg(ambula):
    amplifier = Amplifier([*CAP, "Pz", "x_dir", "y_dir", "z_dir"])
    # The offset keeps the rail near the signal, so that only the rail itself can tell.
    amplifier.steps[:, 1] += 32767 - np.percentile(amplifier.steps[:256, 1], 95)
    amplifier.alter = lambda block: np.clip(np.round(block), -32768, 32767).astype("<i2")
    channels = ambula.check("--source", amplifier.address, "--duration", 2)["channels"]
    assert {c["name"]: c["railed"] for c in channels} == {
        "C3": False,
        "Cz": True,
        "C4": False,
        "Pz": False,
    }


@pytest.mark.wall_clock
def test_check_proposes_a_tolerance_with_which_a_bursty_amplifier_runs(
    ambula, eager_model, tmp_path
):
    def bursty():
        amplifier = Amplifier(CAP)
        amplifier.blocks_per_burst = 12
        return amplifier.address

    timing = ambula.check("--source", bursty(), "--duration", 4)["timing"]
    assert timing["verdict"] == "fair" and 0.55 <= timing["max_silence_s"] <= 0.75
    run = [*free(eager_model, tmp_path), "--device", "sim", "--duration", 5, "--source"]
    ambula(*run, bursty(), status=3)
    assert (
        json.loads(ambula(*run, bursty(), "--max-silence", timing["max_silence_s"]).stdout)[
            "faults"
        ]
        == []
    )


# What NIC sends, what Ambula is told, and what it must then advise.
LAYOUTS = {
    "right": ([], [], None),
    "right, with a marker": (["--nic-extra", "marker"], ["--nic-extra", "marker"], None),
    "undeclared marker": (["--nic-extra", "marker"], [], "Give --nic-extra marker."),
    "undeclared time": (
        ["--nic-extra", "marker,time"],
        ["--nic-extra", "marker"],
        "Give --nic-extra marker,time.",
    ),
    "missing marker": ([], ["--nic-extra", "marker"], "Give --nic-extra none."),
    "byte order": (["--byte-order", "little"], [], "Give --byte-order little."),
}


@pytest.mark.wall_clock
def test_a_wrong_nic_layout_is_found_on_real_eeg(ambula, physionet):
    (played,) = physionet("S004", 6)
    names = ",".join(channel["name"] for channel in ambula.json("info", played)["channels"])

    def check(case):
        sent, told, _ = LAYOUTS[case]
        with started(ambula.path, "stream", played, "--to", "nic:0", *sent) as amplifier:
            flags = ["--montage", names, "--sampling-rate", 160, "--duration", 2, *told]
            return " ".join(ambula.check("--source", address_of(amplifier), *flags)["warnings"])

    for case, warnings in side_by_side(check, LAYOUTS).items():
        advice = LAYOUTS[case][2]
        assert advice in warnings.result() if advice else "NIC" not in warnings.result(), case


def test_sources_lists_serial_ports_and_says_what_it_could_not_search(ambula, tmp_path):
    """The ports are in a /dev of the test's own."""
    make = "mount -t tmpfs none /dev && mkdir -p /dev/serial/by-id && touch /dev/ttyACM0 /dev/ttyS0"
    make += ' && ln -s ../../ttyACM0 /dev/serial/by-id/usb-Arduino && exec "$@"'
    with own_network(f"AMBULA_LIBLSL={tmp_path / 'none.so'}") as network:
        command = [*network, "unshare", "--mount", "sh", "-c", make, "sh", ambula.path]
        with started(*command, "sources", "--json") as listing:
            found = result_of(listing)
    assert found["devices"] == [{"address": "serial:/dev/ttyACM0", "detail": "usb-Arduino"}]
    assert found["sources"] == [] and "liblsl" in found["warnings"][0]


def device_without_a_watchdog():
    listener = socket.create_server(("127.0.0.1", 0))

    def serve():
        state = "STANDING"
        with listener, listener.accept()[0] as client, client.makefile() as lines:
            for number, word in map(str.split, lines):
                state = {"START": "WALKING", "STOP": "STANDING"}.get(word, state)
                client.sendall(f"{number} OK {state}\n".encode())

    threading.Thread(target=serve, daemon=True).start()
    return f"tcp:127.0.0.1:{listener.getsockname()[1]}"


@pytest.fixture(scope="module")
def device_checks(ambula, tmp_path_factory):
    (config := tmp_path_factory.mktemp("device") / "device.toml").write_text("baud = 250000")
    (hasty := config.with_name("hasty.toml")).write_text("stop_within_s = 0.5")
    cases = {
        "sound": (["--listen", "pty"], ["--arm", "--device-config", config]),
        "unasked": (["--listen", "tcp:0"], []),
        "slow": (["--listen", "tcp:0"], ["--arm", "--device-config", hasty]),
        "silent": (["--listen", "tcp:0", "--fault", "silent"], ["--arm"]),
        "no watchdog": (["--listen", "tcp:0"], ["--arm", "--device", device_without_a_watchdog()]),
        "move": (["--listen", "tcp:0"], []),
        "yes": (["--listen", "tcp:0"], []),
    }

    def check(case):
        listen, flags = cases[case]
        keyboard, terminal = pty.openpty()
        is_typed = case in ("move", "yes")
        with started(ambula.path, "device-sim", *listen) as device:
            flags = flags if "--device" in flags else [*flags, "--device", address_of(device)]
            command = [*["setsid", "--ctty"] * is_typed, ambula.path, "check", *flags, "--json"]
            with started(*command, stdin=terminal if is_typed else subprocess.DEVNULL) as checking:
                if is_typed:
                    next(line for line in checking.stderr if "NOBODY" in line)
                    os.write(keyboard, f"{case}\n".encode())
                return result_of(checking), rest_of_log(device)

    return side_by_side(check, cases)


@pytest.mark.parametrize("case", ["sound", "move"])
@pytest.mark.wall_clock
def test_a_device_check_measures_start_stop_and_the_time_out(device_checks, case):
    result, log = device_checks[case].result()
    assert (result["status"], result["verdict"], result["problems"]) == (0, "good", [])
    assert (result["start_s"], result["stop_s"]) == pytest.approx((0.45, 1.05), abs=0.15)
    assert result["timeout_over_s"] >= 0.2 and result["timeout_within_s"] <= 0.35
    assert log.count("START") == 2 and "TIMEOUT" in log and log[-1] == "STANDING"


@pytest.mark.parametrize("case", ["unasked", "yes"])
@pytest.mark.wall_clock
def test_a_device_check_moves_nothing_without_leave(device_checks, case):
    result, log = device_checks[case].result()
    assert (result["status"], result["verdict"]) == (0, "untested") and "START" not in log


@pytest.mark.parametrize(
    ("case", "problem"),
    [
        ("slow", "stop_within_s = 3"),
        ("silent", "did not reply"),
        ("no watchdog", "walked on after 2 s"),
    ],
)
@pytest.mark.wall_clock
def test_a_device_check_names_what_is_wrong(device_checks, case, problem):
    result, _ = device_checks[case].result()
    assert result["status"] == 3 and problem in result["problems"][0]
    assert result["device_stands"] == (case != "silent")


@pytest.mark.wall_clock
def test_a_run_gives_the_device_the_time_that_its_file_says(ambula, eager_model, tmp_path):
    """The first device ignores STOP, and the second takes a second for it."""
    (config := tmp_path / "device.toml").write_text("stop_within_s = 0.5")

    def run_case(case):
        fault, device_file = case
        with started(
            ambula.path, "device-sim", "--listen", "tcp:0", "--fault", fault, "--fault-after", 0
        ) as device:
            flags = [
                "--source",
                "sim",
                "--device",
                address_of(device),
                "--device-config",
                device_file,
                "--arm",
                "--duration",
                4,
            ]
            with started(
                ambula.path, *free(eager_model, tmp_path), *flags, "--max-silence", 1
            ) as run:
                return result_of(run)

    for outcome in side_by_side(run_case, [("ignore-stop", "rex"), ("none", config)]).values():
        result = outcome.result()
        assert [fault["fault"] for fault in result["faults"]] == ["not_obeyed"]
    limits = {row["what"]: row["detail"] for row in table(extra(result["recording"], "log.tsv"))}
    assert limits["stop_within_s"] == "0.5"
