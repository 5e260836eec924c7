"""Self-paced control on real recordings: soon after calibration, hours later, and on other days."""

import csv
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from statistics import median
from typing import Any

from physionet_data import FOLDER, files
from program import ambula, print_head, print_row

# `tangent` scores as pyRiemann does. These settings were the peer's best, picked after the fact.
PEER = """
decoder.name = "tangent"
window.length_s = 2
control = { alpha = 0.9, start_threshold = 0.7, stop_threshold = 0.5 }
"""
MOVE_LABELS = {"feet": "T2", "hands": "T1,T2"}
GRACE_S = 0.5  # A START so soon after an attempt still belongs to it.


@dataclass(frozen=True)
class Case:
    group: str
    person: str
    training: list[Path]
    tests: list[Path]
    flags: tuple[str, ...] = ()
    move_labels: str = "move"
    warm_run: Path | None = None


@dataclass
class Tally:
    cued: list[dict[str, Any]] = field(default_factory=list)  # Each run's `control`.
    still: list[dict[str, Any]] = field(default_factory=list)
    stops_s: list[float] = field(default_factory=list)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.cued + other.cued, self.still + other.still, self.stops_s + other.stops_s)

    def cells(self) -> list[str]:
        def ratio(scores: list[dict[str, Any]], part: str, whole: str) -> float:
            return float(sum(s[part] for s in scores) / sum(s[whole] for s in scores))

        return [
            f"{ratio(self.cued, 'hits', 'move_spans'):.0%}",
            *(
                f"{60 * ratio(scores, 'false_starts', 'standing_rest_s'):.2f}" if scores else ""
                for scores in (self.cued, self.still)
            ),
            f"{median(self.stops_s):.1f}" if self.stops_s else "",
        ]


def physionet_cases(task: str) -> Iterator[Case]:
    flags = ("--class", "rest=T0", "--class", f"move={MOVE_LABELS[task]}")
    flags_and_channels = (*flags, "--channels", "sensorimotor27")
    for folder in sorted(FOLDER.glob("S*")):
        runs = files(folder.name, task)
        eyes_open, eyes_closed = (list(folder.glob(f"*R0{number}.edf")) for number in (1, 2))
        for held_out in runs if all(run.exists() for run in runs) else []:
            training = [run for run in runs if run != held_out] + eyes_open
            tests = [held_out, *eyes_closed]
            yield Case(task, folder.name, training, tests, flags_and_channels, MOVE_LABELS[task])


def cases() -> Iterator[Case]:
    for task in MOVE_LABELS:
        yield from physionet_cases(task)
    control = FOLDER.parent / "control"
    for folder in sorted(control.glob("austin*")):
        training = [*sorted(folder.glob("calibration*.vhdr")), *folder.glob("still1.vhdr")]
        yield Case("later", folder.name, training, list({*folder.glob("*.vhdr")} - {*training}))
    day = {number: sorted(control.glob(f"telaviv/day{number}*.vhdr")) for number in (2, 3)}
    for old, new in ((2, 3), (3, 2)):
        yield Case("days", f"{old} to {new}", day[old], day[new])
    for old, new in ((2, 3), (3, 2)):
        yield Case("warm", f"{old} to {new}", day[old], day[new][1:], warm_run=day[new][0])


def stop_times_s(run: Path, move_labels: str, table: Path) -> Iterator[float]:
    """From the end of each attempt that ended walking to the next STOP."""
    rows = list(csv.DictReader(table.open(), delimiter="\t"))
    starts_s, stops_s = (
        [float(row["time_s"]) for row in rows if row["command"] == word]
        for word in ("START", "STOP")
    )
    for event in ambula("info", run).result["events"]:
        end_s = event["onset_s"] + event["duration_s"]
        n_stops = sum(time_s < end_s for time_s in stops_s)
        is_walking = sum(time_s < end_s + GRACE_S for time_s in starts_s) > n_stops
        if is_walking and event["label"].split("/")[-1] in move_labels.split(","):
            yield [*stops_s, float(rows[-1]["time_s"])][n_stops] - end_s


def measure(case: Case, is_peer: bool) -> Tally:
    tally = Tally()
    with tempfile.TemporaryDirectory() as scratch:
        model, table, recipe = (Path(scratch, name) for name in ("model", "table", "peer.toml"))
        recipe.write_text(PEER if is_peer else "")
        ambula("train", *case.training, *case.flags, "--recipe", recipe, "-o", model)
        if case.warm_run and not is_peer:
            earlier = model.rename(Path(scratch, "earlier"))
            ambula("train", case.warm_run, "--warm-start", earlier, "-o", model)
        for run in case.tests:
            score = ambula("replay", run, "--model", model, "--decisions", table).result["control"]
            (tally.cued if score["move_spans"] else tally.still).append(score)
            tally.stops_s += stop_times_s(run, case.move_labels, table)
    return tally


def main() -> None:
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda c: (c, measure(c, False), measure(c, True)), cases()))
    names = ["Hits", "False starts", "In stillness", "Stop, s"]
    print_head("Set", "Person", *names, f"Peer: {names[0].lower()}", *names[1:])
    for group, members in groupby(results, lambda result: result[0].group):
        rows = list(members)
        for person in [*dict.fromkeys(row[0].person for row in rows), "**all**"]:
            chosen = [row[1:] for row in rows if person in (row[0].person, "**all**")]
            own, peer = (sum(column, Tally()) for column in zip(*chosen, strict=True))
            print_row(group, person, *own.cells(), *peer.cells())


if __name__ == "__main__":
    main()
