"""Accuracy on PhysioNet's motor imagery runs, as Markdown. Reads AMBULA_TEST_DATA."""

import json
import os
import tempfile
from itertools import combinations
from pathlib import Path
from statistics import mean

from program import ambula

RUNS = {"feet": (6, 10, 14), "hands": (4, 8, 12)}
DECODERS = ("tangent", "mdm", "fbcsp", "psd", "eegnet", "tgcn", "phinet")
PEERS = ("pyriemann-ts-lr", "mne-fbcsp-lda")


def files(folder: Path, person: str, task: str) -> list[Path]:
    return [folder / person / f"{person}R{run:02}.edf" for run in RUNS[task]]


def print_row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.3f}" if isinstance(c, float) else str(c) for c in cells), "|")


def print_accuracy(folder: Path, peer_scores: dict[str, dict[str, dict[str, float]]]) -> None:
    print_row("Task", "Person", *DECODERS, *PEERS)
    print_row(*["---"] * (2 + len(DECODERS) + len(PEERS)))
    for task, people in peer_scores.items():
        rows = []
        for person, peers in people.items():
            command = ["evaluate", *files(folder, person, task), "--recipe", f"physionet-{task}"]
            own = [ambula(*command, "--decoder", d).result["balanced_accuracy"] for d in DECODERS]
            rows.append(own + [peers[name] for name in PEERS])
            print_row(task, person, *rows[-1])
        print_row(task, "**mean**", *(mean(column) for column in zip(*rows, strict=True)))


def print_self_paced(folder: Path, people: list[str], model: Path) -> None:
    print_row("Person", "Run", "Hits", "False starts", "Median latency", "Rest spent moving")
    print_row(*["---"] * 6)
    for person in people:
        runs = files(folder, person, "feet")
        for training in combinations(runs, 2):
            (held_out,) = set(runs) - set(training)
            ambula("train", *training, "--recipe", "physionet-feet", "-o", model)
            score = ambula("replay", held_out, "--model", model).result["control"]
            print_row(
                person,
                held_out.stem[-2:],
                f"{score['hits']} of {score['move_spans']}",
                f"{score['false_starts']} in {score['standing_rest_s']:.0f} s",
                f"{score['median_latency_s']:.1f} s" if score["hits"] else "none",
                f"{score['rest_moving_fraction']:.0%}",
            )


def main() -> None:
    folder = Path(os.environ["AMBULA_TEST_DATA"]) / "eegmmidb"
    peer_scores = json.loads((folder / "peer-scores.json").read_text())
    print_accuracy(folder, peer_scores)
    print()
    with tempfile.TemporaryDirectory() as scratch:
        print_self_paced(folder, list(peer_scores["feet"]), Path(scratch) / "model")


if __name__ == "__main__":
    main()
