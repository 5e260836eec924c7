"""Self-paced control on PhysioNet: train on two runs and replay the third, each way round."""

import csv
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median

from physionet_data import PEER_SCORES, compare, files
from program import ambula, print_head, print_row

# `tangent` scores as pyRiemann does. These settings were the peer's best, picked after the fact.
PEER = """
decoder.name = "tangent"
window.length_s = 2
control = { alpha = 0.9, start_threshold = 0.7, stop_threshold = 0.5 }
"""
MOVE_LABELS = {"feet": "T2", "hands": "T1,T2"}


@dataclass
class Tally:
    n_spans: int = 0
    n_false_starts: int = 0
    rest_s: float = 0
    latencies_s: list[float] = field(default_factory=list)
    rest_moving: list[float] = field(default_factory=list)
    train_s: list[float] = field(default_factory=list)
    verdicts: list[tuple[float, bool]] = field(default_factory=list)  # How sure, and if right.

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(value + vars(other)[name] for name, value in vars(self).items()))

    def hit_fraction(self) -> float:
        return len(self.latencies_s) / self.n_spans

    def false_starts_per_min(self) -> float:
        return 60 * self.n_false_starts / self.rest_s

    def cells(self) -> list[str]:
        return [
            f"{len(self.latencies_s)} of {self.n_spans}",
            f"{self.n_false_starts} ({self.false_starts_per_min():.2f})",
            f"{median(self.latencies_s):.2f} s" if self.latencies_s else "none",
            f"{mean(self.rest_moving):.0%}",
        ]


def verdicts_of(run: Path, task: str, table: Path) -> list[tuple[float, bool]]:
    """Of the decisions from 2.5 to 4 s after a cue, as in the accuracy table."""
    rows = [row for row in csv.DictReader(table.open(), delimiter="\t") if row["p_move"]]
    verdicts = []
    for event in ambula("info", run).result["events"]:
        is_move = event["label"] in MOVE_LABELS[task]
        for row in rows if is_move or event["label"] == "T0" else []:
            if 2.5 <= float(row["time_s"]) - event["onset_s"] <= 4:
                p = float(row["p_move"])
                verdicts.append((max(p, 1 - p), (p > 0.5) == is_move))
    return verdicts


def measure(person: str, task: str, flags: list[object], folder: Path) -> Tally:
    total = Tally()
    model, table = folder / "model", folder / "decisions.tsv"
    classes = ["--class", "rest=T0", "--class", f"move={MOVE_LABELS[task]}"]
    for held_out in files(person, task):
        training = [run for run in files(person, task) if run != held_out]
        began_s = time.monotonic()
        ambula("train", *training, *classes, "--channels", "sensorimotor27", *flags, "-o", model)
        train_s = time.monotonic() - began_s
        score = ambula("replay", held_out, "--model", model, "--decisions", table).result["control"]
        total += Tally(
            score["move_spans"],
            score["false_starts"],
            score["standing_rest_s"],
            score["latencies_s"],
            [score["rest_moving_fraction"]],
            [train_s],
            verdicts_of(held_out, task, table),
        )
    return total


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "peer.toml").write_text(PEER)
        for task, people in PEER_SCORES.items():
            names = ["Hits", "False starts", "Latency", "Rest moving"]
            print_head(task, *names, *(f"Peer: {name.lower()}" for name in names))
            own, peer = [], []
            for person in people:
                own.append(measure(person, task, [], folder))
                peer.append(measure(person, task, ["--recipe", folder / "peer.toml"], folder))
                print_row(person, *own[-1].cells(), *peer[-1].cells())
            total = sum(own, Tally())
            print_row("**all**", *total.cells(), *sum(peer, Tally()).cells())
            for score in (Tally.hit_fraction, Tally.false_starts_per_min):
                print(score.__name__, compare([*map(score, own)], [*map(score, peer)]))
            sure, right = map(mean, zip(*total.verdicts, strict=True))
            print(f"On average {sure:.3f} sure, and right for {right:.3f} of the windows.")
            print(f"All of `ambula train` took at most {max(total.train_s):.1f} s.")


if __name__ == "__main__":
    main()
