"""Runs the built program, for the benchmarks."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).resolve().parent.parent / "build/release/bin/ambula"


@dataclass(frozen=True)
class Outcome:
    result: dict[str, Any]
    cpu_s: float
    peak_mb: float


def ambula(*arguments: object, program: Path = PROGRAM) -> Outcome:
    # Under GNU time, since a child of Python inherits Python's peak memory.
    with tempfile.NamedTemporaryFile("r") as usage:
        command = [
            "/usr/bin/time",
            "-o",
            usage.name,
            "-f",
            "%U %S %M",
            program,
            *arguments,
            "--json",
        ]
        stdout = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, check=True).stdout
        user_s, system_s, peak_kib = map(float, usage.read().split())
    return Outcome(json.loads(stdout), user_s + system_s, peak_kib * 1024 / 1e6)


def print_row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells), "|")


def print_head(*names: object) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))
