"""The reference firmware with the Arduino core, behind the Mega's own bootloader, in simavr."""

import os
import select
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from rig import address_of, free, result_of, started, wait_for

ROOT = Path(__file__).parents[2]
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")


def build_sketch(folder, chip, variant):
    core = ARDUINO / "cores/arduino"
    names = ["wiring.c", "wiring_digital.c", "hooks.c", "main.cpp", "abi.cpp", "Print.cpp"]
    names += ["HardwareSerial.cpp", "HardwareSerial0.cpp"]
    flags = [
        f"-mmcu={chip}",
        "-DF_CPU=16000000L",
        "-Os",
        "-ffunction-sections",
        "-Wl,--gc-sections",
    ]
    flags += ["-I", core, "-I", ARDUINO / "variants" / variant]
    sketch = ["-std=gnu++11", "-x", "c++", ROOT / "firmware/ambula_device/ambula_device.ino"]
    subprocess.run(
        [
            "avr-gcc",
            *flags,
            "-Wall",
            "-Wextra",
            "-Werror",
            "-c",
            *sketch,
            "-o",
            folder / "sketch.o",
        ],
        check=True,
    )
    sources = [folder / "sketch.o", *(core / name for name in names)]
    subprocess.run(
        ["avr-gcc", *flags, "-w", "-std=gnu++11", *sources, "-o", folder / "sketch.elf"], check=True
    )
    return folder / "sketch.elf"


@pytest.fixture(scope="module")
def mega(tmp_path_factory):
    """Gives a function that plugs in a new board."""
    folder = tmp_path_factory.mktemp("mega")

    def as_bytes(path, *flags):
        subprocess.run(
            ["avr-objcopy", *flags, "-O", "binary", path, folder / "part.bin"], check=True
        )
        return (folder / "part.bin").read_bytes()

    sketch = as_bytes(build_sketch(folder, "atmega2560", "mega"))
    bootloader = as_bytes(ARDUINO / "bootloaders/stk500v2/stk500boot_v2_mega2560.hex", "-I", "ihex")
    (folder / "flash.bin").write_bytes(sketch.ljust(0x3E000, b"\xff") + bootloader)
    subprocess.run(
        ["gcc", "-O2", ROOT / "tests/firmware/board.c", "-lsimavr", "-lm", "-o", folder / "board"],
        check=True,
    )
    return lambda: started(folder / "board", folder / "flash.bin", stdin=subprocess.PIPE)


@contextmanager
def walking(mega):
    """Gives the board, and a function that sends it a line and returns the reply."""
    with mega() as board:
        port = os.open(address_of(board).removeprefix("serial:"), os.O_RDWR | os.O_NOCTTY)

        def say(line):
            os.write(port, line + b"\n")
            reply = b""
            while not reply.endswith(b"\n") and select.select([port], [], [], 0.2)[0]:
                reply += os.read(port, 100)
            return reply.decode().strip()

        time.sleep(2)
        assert say(b"1 START\r") == "1 OK WALKING"
        yield board, say
        os.close(port)


def walk_s(board):
    """How long the pin was high, by the chip's clock."""
    changes = (line.split() for line in board.stdout if line.endswith(("HIGH\n", "LOW\n")))
    return -float(next(changes)[0]) + float(next(changes)[0])


def test_it_builds_for_an_uno_too(tmp_path):
    assert build_sketch(tmp_path, "atmega328p", "standard").stat().st_size > 0


@pytest.mark.wall_clock
def test_it_passes_the_device_check(ambula, mega):
    with mega() as board:
        result = ambula.json("check", "--device", address_of(board), "--arm")
    assert result["verdict"] == "good" and result["timeout_within_s"] <= 0.35
    assert result["stop_s"] == pytest.approx(1, abs=0.2)


@pytest.mark.wall_clock
def test_without_the_silence_its_bootloader_would_hold_it(ambula, mega, tmp_path):
    (config := tmp_path / "hasty.toml").write_text("silent_for_s = 0")
    with mega() as board:
        flags = ["--device", address_of(board), "--device-config", config]
        ambula.refuses("check", *flags, naming=["does not answer"])


@pytest.mark.wall_clock
def test_a_run_walks_it_and_its_fault_pin_ends_the_run(ambula, mega, eager_model, tmp_path):
    with mega() as board:
        flags = ["--source", "sim", "--device", address_of(board), "--arm", "--max-silence", 1]
        with started(ambula.path, *free(eager_model, tmp_path), *flags, "--duration", 20) as run:
            wait_for(board, "HIGH")
            print("f", file=board.stdin, flush=True)
            wait_for(board, "LOW")
            assert result_of(run)["faults"][0]["fault"] == "device_fault"


@pytest.mark.wall_clock
def test_noise_is_no_heartbeat(mega):
    with walking(mega) as (board, say):
        assert say(b"2 DANCE") == "2 ERR unknown command"
        for _ in range(3):
            say(b"x" * 40 + b"3 PING")
        assert walk_s(board) == pytest.approx(0.3, abs=0.01)
        assert say(b"4 START") == "4 ERR not possible now"


@pytest.mark.wall_clock
def test_the_watchdog_ends_the_walk_of_a_sketch_that_hangs(mega):
    with walking(mega) as (board, _):
        print("h", file=board.stdin, flush=True)
        assert walk_s(board) < 0.3
