"""Processes and a scripted amplifier, for tests of live runs. All listen on loopback alone."""

import csv
import itertools
import json
import os
import pty
import socket
import struct
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from conftest import Program

ROOT = Path(__file__).parents[2]
LONG_WALK = ROOT / "tests/fixtures/long-walk.toml"
RDA_SIGNATURE = bytes.fromhex("8E45584396C9864CAF4A98BBF6C91450")
BLOCK = 4
RATE_HZ = 128
SIMULATING = threading.Lock()


@contextmanager
def started(*command, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(list(map(str, command)), text=True, **pipes | options) as child:
        try:
            yield child
        finally:
            child.kill()


@contextmanager
def own_network(*settings):
    """Gives the words that run a command in a new network namespace, with loopback alone."""
    holder = "PATH=$PATH:/usr/sbin; ip link set lo up && ip -o link | wc -l && exec sleep 900"
    with started("unshare", "--map-root-user", "--net", "sh", "-c", holder) as namespace:
        assert namespace.stdout.readline(), namespace.stderr.read()
        assert os.readlink(f"/proc/{namespace.pid}/ns/net") != os.readlink("/proc/self/ns/net")
        enter = ["nsenter", "--target", namespace.pid, "--user", "--net", "--preserve-credentials"]
        yield [*enter, "env", *settings]


LSL_SETTINGS = """[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
AddressesOverride = {127.0.0.1}
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
TTLOverride = 0
[lab]
KnownPeers = {127.0.0.1}
SessionID = ambula-test
[log]
level = -3
"""


@contextmanager
def isolated(folder):
    """A network of its own, with liblsl set up for it."""
    (folder / "lsl.cfg").write_text(LSL_SETTINGS)
    with own_network(f"LSLAPICFG={folder / 'lsl.cfg'}") as inside:
        yield inside


def altered(shipped, folder, changes):
    """Copies a recipe or a protocol of the checkout, with some of its text replaced."""
    text = (ROOT / shipped).read_text()
    for old, new in changes.items():
        assert old in text, f"{shipped} has no '{old}'"
        text = text.replace(old, new)
    path = folder / Path(shipped).name
    path.write_text(text)
    return path


def reach_without_ica(folder):
    """Fitting ICA for each fold takes nine tenths of that recipe's time."""
    return altered("recipes/reach.toml", folder, {'"inner38"': '"central10"', '"ica"': '"none"'})


def free(model, study):
    """Its walks last. Most tests' models are simulated, and their streams count as real."""
    return [
        "run",
        "--protocol",
        LONG_WALK,
        "--model",
        model,
        "--out",
        study,
        "--subject",
        "A",
        "--allow-simulated-model",
        "--json",
    ]


def address_of(server):
    return next(line.split()[-1] for line in server.stderr if line.startswith("Ready at"))


def wait_for(device, what):
    """Reads the simulated device's log up to an entry, and gives the entries before it."""
    entries = (line.split()[-1] for line in device.stdout)
    return list(itertools.takewhile(lambda entry: entry != what, entries))


def rest_of_log(device):
    device.kill()
    return [line.split()[-1] for line in device.stdout]


def result_of(run):
    stdout, stderr = run.communicate(timeout=300)
    assert stdout, f"It ended with status {run.returncode}: {stderr}"
    return json.loads(stdout) | {"status": run.returncode, "stderr": stderr}


def extra(recording, ending):
    """One of the files that Ambula keeps of a run beside BIDS's own."""
    path = Path(recording)
    study = path.parents[3]
    name = path.name.removesuffix("eeg.vhdr") + ending
    return study / "derivatives/ambula" / path.parent.relative_to(study) / name


def table(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def side_by_side(work, cases, at_once=8):
    """Runs in real time mostly sleep. Gives each case's future."""
    with ThreadPoolExecutor(at_once) as pool:
        return {case: pool.submit(work, case) for case in cases}


def rda_message(kind, body):
    return RDA_SIGNATURE + struct.pack("<II", 24 + len(body), kind) + body


@cache
def simulated_eeg_uv() -> dict[str, np.ndarray]:
    """By channel. It is the person whom `eager_model` knows, since noise would not pass for EEG."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a.vhdr"
        Program()("simulate", "-o", path, "--skill", 1, "--sampling-rate", RATE_HZ, "--trials", 6)
        names = [channel["name"] for channel in Program().json("info", path)["channels"]]
        frames = np.fromfile(path.with_suffix(".eeg"), "<f4").reshape(-1, len(names))
    # With the electrodes' offsets, a jump to zero would count as railed and not as flat.
    return dict(zip(names, (frames - frames.mean(axis=0)).T, strict=True))


class Amplifier:
    """Serves EEG as RDA, in half-microvolt steps. `alter` may change as it runs, or give int16."""

    def __init__(self, channels, port=0):
        self.channels = channels
        with SIMULATING:
            eeg_uv = simulated_eeg_uv()
        # A name that the simulated cap lacks gets the signal of Pz.
        self.steps = 2 * np.stack([eeg_uv.get(name, eeg_uv["Pz"]) for name in channels], axis=1)
        self.number = 0
        self.delay_s = 0
        self.alter = lambda block: block
        self.is_lost = lambda count: False
        self.blocks_per_burst = 1
        self.listener = socket.create_server(("127.0.0.1", port))
        self.address = f"rda:127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self.serve, daemon=True).start()

    def serve(self):
        with self.listener, self.listener.accept()[0] as client:
            try:
                self.stream(client)
            except OSError:
                return

    def stream(self, client):
        n = len(self.channels)
        names = b"".join(name.encode() + b"\0" for name in self.channels)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.sendall(
            rda_message(1, struct.pack(f"<Id{n}d", n, 1e6 / RATE_HZ, *[0.5] * n) + names)
        )
        began_s = time.monotonic()
        for count in itertools.count(1):
            due = count + -count % self.blocks_per_burst
            time.sleep(max(0, began_s + due * BLOCK / RATE_HZ + self.delay_s - time.monotonic()))
            rows = range((count - 1) * BLOCK, count * BLOCK)
            block = self.alter(self.steps.take(rows, axis=0, mode="wrap"))
            if block is None:
                return
            self.number += 1
            if self.is_lost(count):
                continue
            marker = (
                struct.pack("<IIIi", 30, 1, 1, -1) + b"Stimulus\0S  7\0" if count % 8 == 0 else b""
            )
            head = struct.pack("<III", self.number, BLOCK, len(marker) > 0)
            kind = 2 if block.dtype == np.int16 else 4
            client.sendall(
                rda_message(10000, b"") + rda_message(kind, head + block.tobytes() + marker)
            )


@contextmanager
def attended(ambula, model, study, *links, inside=()):
    """Gives the run, and a function that presses a key."""
    keyboard, terminal = pty.openpty()
    command = [*inside, "setsid", "--ctty", ambula.path, *free(model, study)[:-1], *links, "--arm"]
    with started(*command, "--max-silence", 1, "--duration", 120, stdin=terminal) as run:
        yield run, lambda key: os.write(keyboard, key)


def await_note(run, text):
    """Returns the lines before it."""
    lines = []
    while text not in (line := run.stdout.readline()):
        assert line, (lines, run.stderr.read())
        lines.append(line)
    return lines


def arm_again_and_end(run, press, device):
    time.sleep(4)
    press(b"a")
    assert not any("START" in line for line in await_note(run, " armed"))
    wait_for(device, "WALKING")
    press(b"q")
    assert run.wait(60) == 0
