"""Cued therapy on real recordings whose catch trials come in random order."""

import csv
import random
import re
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median

from physionet_data import FOLDER
from program import ambula, print_head, print_row

FIRST_SCORED = 40
EARLY = slice(20, FIRST_SCORED)
LABEL = re.compile(r"(?<=Comment,)(?:move|rest)(?=,)")

Trial = dict[str, str]


def trials_of(runs: list[Path], *flags: str) -> list[Trial]:
    with tempfile.NamedTemporaryFile("r", suffix=".tsv") as table:
        ambula("replay", *runs, "--cued", "--outcomes", table.name, *flags)
        return list(csv.DictReader(Path(table.name).read_text().splitlines(), delimiter="\t"))


def detected(trials: list[Trial], kind: str) -> float:
    """A trial that was set apart counts as not detected."""
    return mean(trial["detected"] == "1" for trial in trials if trial["class"] == kind)


def contingency(trials: list[Trial]) -> float:
    return detected(trials, "move") - detected(trials, "rest")


def with_shuffled_labels(run: Path, folder: Path, order: random.Random) -> Path:
    markers = run.with_suffix(".vmrk").read_text()
    labels = LABEL.findall(markers)
    order.shuffle(labels)
    copy = folder / run.name
    copy.write_text(run.read_text())
    copy.with_suffix(".vmrk").write_text(LABEL.sub(lambda _: labels.pop(), markers))
    copy.with_suffix(".eeg").symlink_to(run.with_suffix(".eeg"))
    return copy


def figures(person: Path) -> list[float]:
    runs = sorted(person.glob("day*.vhdr"))
    trials = trials_of(runs)
    scored = trials[FIRST_SCORED:]
    hits = [trial for trial in scored if trial["class"] == "move" and trial["detected"] == "1"]
    with tempfile.TemporaryDirectory() as folder:
        order = random.Random(1)
        shuffled = trials_of([with_shuffled_labels(run, Path(folder), order) for run in runs])
    return [
        detected(scored, "move"),
        detected(scored, "rest"),
        contingency(scored),
        contingency(trials[EARLY]),
        median(float(trial["decided_s"]) for trial in hits),
        mean(trial["finding"] == "artefact" for trial in scored),
        contingency(trials_of(runs, "--cut-at-detection")[FIRST_SCORED:]),
        contingency(shuffled[FIRST_SCORED:]),
    ]


def main() -> None:
    people = [*sorted(FOLDER.parent.glob("cued/*")), FOLDER.parent / "control/telaviv"]
    with ThreadPoolExecutor(2) as pool:
        rows = dict(zip((person.name for person in people), pool.map(figures, people), strict=True))
    peterson = [row for name, row in rows.items() if name.startswith("peterson")]
    rows["Peterson's mean"] = [mean(column) for column in zip(*peterson, strict=True)]
    rates = ("Detected", "False", "Contingency", "Trials 21 to 40")
    print_head("Person", *rates, "Decided, s", "Set apart", "Cut at detection", "Shuffled")
    for name, row in rows.items():
        print_row(name, *(f"{value:.2f}" for value in row))


if __name__ == "__main__":
    main()
