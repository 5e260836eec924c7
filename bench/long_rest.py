"""False starts over hours of simulated rest, and hits, on the day of training and on the next."""

import argparse
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from program import ambula, print_head, print_row

PEOPLE = {1: 0.4, 2: 0.4, 3: 0.6, 4: 0.6, 5: 0.9, 6: 0.9}  # Each one's skill.
CASES = {"Same day": (1, []), "Next day": (2, []), "Next day, `--no-adapt`": (2, ["--no-adapt"])}
REST = "version = 1\n[[phases]]\nname = 'rest'\nclass = 'rest'\nduration_s = {}\n"
Control = dict[str, Any]


def measure(person: int, options: argparse.Namespace) -> list[tuple[Control, Control]]:
    """The scores of resting and of free use, in each case."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "rest.toml").write_text(REST.format(60 * options.minutes))

        def record(protocol: str | Path, day: int, seed: int) -> Path:
            path = folder / f"{seed}.edf"
            who = ["--person", person, "--skill", PEOPLE[person], "--day", day, "--seed", seed]
            who += ["--trials", 60] if protocol == "free" else []
            ambula("simulate", "-o", path, "--protocol", protocol, "--sampling-rate", 128, *who)
            return path

        model = folder / "model"
        flags = ["--channels", "central10", "--max-false-starts", options.budget, "-o", model]
        ambula("train", record("calibration", 1, 0), *flags)
        scores = []
        for day, switches in CASES.values():
            resting, free = (
                ambula("replay", path, "--model", model, *switches).result["control"]
                for path in (record(folder / "rest.toml", day, 1), record("free", day, 2))
            )
            scores.append((resting, free))
        return scores


def ratio(runs: tuple[Control, ...], part: str, whole: str) -> float:
    return float(sum(run[part] for run in runs) / max(sum(run[whole] for run in runs), 1e-9))


def cells(scores: list[tuple[Control, Control]]) -> list[str]:
    resting, free = zip(*scores, strict=True)
    rates = (60 * ratio(runs, "false_starts", "standing_rest_s") for runs in (resting, free))
    return [*(f"{rate:.2f}" for rate in rates), f"{ratio(free, 'hits', 'move_spans'):.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=120)
    parser.add_argument("--budget", type=float, default=1)
    options = parser.parse_args()
    with ThreadPoolExecutor(2) as pool:
        people = list(pool.map(lambda person: measure(person, options), PEOPLE))
    print_head("Person", "Skill", "Day", "False starts in rest", "In free use", "Hits in free use")
    for (person, skill), scores in zip(PEOPLE.items(), people, strict=True):
        for day, score in zip(CASES, scores, strict=True):
            print_row(person, f"{skill:.1f}", day, *cells([score]))
    for day, scores_of_all in zip(CASES, zip(*people, strict=True), strict=True):
        print_row("**all**", "", day, *cells(list(scores_of_all)))


if __name__ == "__main__":
    main()
