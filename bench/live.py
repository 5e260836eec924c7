"""A live run under load: 64 channels at 2048 Hz over RDA, and a device over TCP.

This script is the amplifier and the device, so it also times the commands from outside.
"""

import json
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from program import PROGRAM, ambula

RATE_HZ, N_CHANNELS, BLOCK, LENGTH_S = 2048, 64, 32, 60
SIGNATURE = bytes.fromhex("8E45584396C9864CAF4A98BBF6C91450")
NAMES = [f"E{number}" for number in range(N_CHANNELS)]
# In `free`, a walk would end by itself long before the stall.
LONG_WALK = Path(__file__).resolve().parents[1] / "tests/fixtures/long-walk.toml"
# So unsure that it always starts, which gives the stall something to stop.
RECIPE = """window.length_s = 1
control = { alpha = 0.9, start_threshold = 0.3, stop_threshold = 0.1 }
"""


def train(folder: Path, decoder: str) -> Path:
    samples = np.random.default_rng(0).normal(0, 10, (40 * RATE_HZ, N_CHANNELS))
    samples.astype("<f4").tofile(folder / "a.eeg")
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        f"[Common Infos]\nDataFile=a.eeg\nNumberOfChannels={N_CHANNELS}",
        f"SamplingInterval={1e6 / RATE_HZ}\n[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32\n[Channel Infos]",
        *(f"Ch{index + 1}={name}" for index, name in enumerate(NAMES)),
    ]
    (folder / "a.vhdr").write_text("\n".join(header))
    rows = (f"{2 * i},2,{'rest' if i < 10 else 'move'}\n" for i in range(20))
    (folder / "events.csv").write_text("onset,duration,label\n" + "".join(rows))
    (folder / "recipe.toml").write_text(RECIPE + f"decoder = {{ name = '{decoder}', c = 1e-4 }}")
    flags = ["--events", folder / "events.csv", "--recipe", folder / "recipe.toml"]
    ambula("train", folder / "a.vhdr", *flags, "-o", folder / "model")
    return folder / "model"


def message(kind: int, body: bytes) -> bytes:
    return SIGNATURE + struct.pack("<II", 24 + len(body), kind) + body


def serve_device(listener: socket.socket, stops_s: list[float]) -> None:
    state = "STANDING"
    with listener.accept()[0] as client, client.makefile() as lines:
        for number, word in map(str.split, lines):
            if word == "STOP":
                stops_s.append(time.monotonic())
            state = {"START": "WALKING", "STOP": "STANDING"}.get(word, state)
            client.sendall(f"{number} OK {state}\n".encode())


def serve_amplifier(client: socket.socket) -> float:
    """Stalls at the end, and gives when the last block was sent."""
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    head = struct.pack(f"<Id{N_CHANNELS}d", N_CHANNELS, 1e6 / RATE_HZ, *[1] * N_CHANNELS)
    noise = (
        np.random.default_rng(1)
        .normal(0, 10, (LENGTH_S * RATE_HZ // BLOCK, BLOCK, N_CHANNELS))
        .astype("<f4")
    )
    client.sendall(message(1, head + "\0".join([*NAMES, ""]).encode()))
    began_s = time.monotonic()
    for number, block in enumerate(noise):
        time.sleep(max(0, began_s + number * BLOCK / RATE_HZ - time.monotonic()))
        client.sendall(message(4, struct.pack("<III", number, BLOCK, 0) + block.tobytes()))
    return time.monotonic()


def under_load(folder: Path, decoder: str) -> None:
    amplifier, device = (socket.create_server(("127.0.0.1", 0)) for _ in range(2))
    stops_s: list[float] = []
    threading.Thread(target=serve_device, args=(device, stops_s), daemon=True).start()
    command = [
        PROGRAM,
        "run",
        "--protocol",
        LONG_WALK,
        "--model",
        train(folder, decoder),
        "--arm",
        "--ignore-chance",
        "--json",
    ]
    command += [
        "--source",
        f"rda:{amplifier.getsockname()[1]}",
        "--device",
        f"tcp:{device.getsockname()[1]}",
    ]
    command += ["--out", folder / "study", "--subject", "A"]
    with (
        subprocess.Popen([sys.executable, "-c", "while True: pass"]) as hog,
        subprocess.Popen(
            list(map(str, command)), stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
        ) as run,
    ):
        try:
            with amplifier.accept()[0] as client:
                stalled_s = serve_amplifier(client)
                result = json.loads(run.communicate()[0])
        finally:
            hog.kill()
    n_recorded = ambula("info", result["recording"]).result["n_samples"]
    print(
        f"Samples: {LENGTH_S * RATE_HZ} sent, {n_recorded} recorded, "
        f"{result['lost_samples']} reported lost"
    )
    print(
        "Block to command, ms:", {name: round(ms, 2) for name, ms in result["latency_ms"].items()}
    )
    print(f"STOP reached the device {1000 * (stops_s[0] - stalled_s):.0f} ms after the last block")


def long_runs(folder: Path) -> None:
    ambula("simulate", "-o", folder / "b.edf", "--sampling-rate", 128)
    ambula("train", folder / "b.edf", "--channels", "central10", "-o", folder / "small")
    for hours in (0.5, 8):
        flags = ["--source", "sim", "--device", "sim", "--speed", "max", "--duration", 3600 * hours]
        outcome = ambula(
            "run",
            "--protocol",
            "free",
            "--model",
            folder / "small",
            *flags,
            "--out",
            folder / "study",
            "--subject",
            "B",
        )
        print(f"{hours} simulated hours: {outcome.peak_mb:.1f} MB, {outcome.cpu_s:.0f} s of CPU")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("tangent", "auto"):
            print(name)
            under_load(Path(scratch), name)
        long_runs(Path(scratch))
