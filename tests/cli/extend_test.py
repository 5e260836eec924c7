"""examples/extend adds a live source and a live device, and `run` uses them."""

import socket
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from conftest import Program
from rig import RATE_HZ, free, simulated_eeg_uv


@pytest.fixture
def lab(ambula):
    program = Program()
    program.path = Path(ambula.path).with_name("lab-ambula")
    return program


def serve(talk):
    """Serves one client on a thread, and gives the place of the address."""
    listener = socket.create_server(("127.0.0.1", 0))

    def work():
        with listener, listener.accept()[0] as client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            talk(client)

    threading.Thread(target=work, daemon=True).start()
    return f"127.0.0.1:{listener.getsockname()[1]}"


def amplifier(names):
    frames = np.stack([simulated_eeg_uv()[name] for name in names], axis=1).astype("<f4")

    def talk(client):
        began_s = time.monotonic()
        for first in range(0, len(frames), 4):
            time.sleep(max(0, began_s + (first + 4) / RATE_HZ - time.monotonic()))
            client.sendall(frames[first : first + 4].tobytes())

    return "lab:" + serve(talk)


def treadmill(speeds):
    """Appends each speed that it is told to `speeds`."""

    def talk(client):
        while byte := client.recv(1):
            if byte != b"?" and byte != speeds[-1]:
                speeds.append(byte)
            client.sendall(speeds[-1])

    return "belt:" + serve(talk)


@pytest.mark.wall_clock
def test_a_run_uses_both(lab, eager_model, tmp_path):
    (config := tmp_path / "belt.toml").write_text("[options]\nspeed = 3")
    speeds = [b"0"]
    links = ["--source", amplifier(["C3", "Cz", "C4"]), "--device", treadmill(speeds)]
    flags = ["--device-config", config, "--arm", "--duration", 6, "--max-silence", 1]
    result = lab.json(*free(eager_model, tmp_path / "study")[:-1], *links, *flags)
    assert result["faults"] == [] and result["device_stands"]
    assert speeds == [b"0", b"3", b"0"]


def test_they_count_as_live_and_real(lab, eager_model, tmp_path):
    run = free(eager_model, tmp_path / "study")[:-1]
    for source, device in [("lab:127.0.0.1:1", "sim"), ("sim", "belt:127.0.0.1:1")]:
        links = ["--source", source, "--device", device]
        lab.refuses(*run, *links, "--speed", "max", naming=["simulated or recorded"])
    (config := tmp_path / "belt.toml").write_text("[options]\nslope = 3")
    links = ["--source", "sim", "--device", "belt:127.0.0.1:1", "--device-config", config]
    lab.refuses(*run, *links, naming=["'slope'", "speed"])


@pytest.mark.wall_clock
def test_help_completion_and_options_follow_the_registry(ambula, lab):
    for text in ("lab:HOST:PORT", "belt:HOST:PORT", "--lab-cap three|five"):
        assert text in lab("run", "--help").stdout and text not in ambula("run", "--help").stdout
    assert " belt:'" in lab("--bash-completion").stdout
    source = amplifier(["C3", "Cz", "C4", "FCz", "CPz"])
    result = lab.check("--source", source, "--lab-cap", "five", "--duration", 1)
    assert [channel["name"] for channel in result["channels"]][3:] == ["FCz", "CPz"]
    lab.refuses(
        "check", "--source", source, "--lab-cap", "six", naming=["--lab-cap", "three, five"]
    )
