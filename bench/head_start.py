"""What a generic `auto` model of the other nine people saves, on PhysioNet's hands task."""

import csv
import json
import tempfile
from pathlib import Path
from statistics import mean

from physionet_data import PEER_SCORES, compare, files
from program import ambula, print_head, print_row

SPEC = """
recipe = "physionet-hands"
schemes = ["within", "across", "tune_all"]
amounts = [0.5, 1]
[people]
"""
# Half of a fold's two training runs is its first run.
COLUMNS = {
    "Generic alone": ("across", 1),
    "One run": ("within", 0.5),
    "Generic and one run": ("tune_all", 0.5),
    "Two runs": ("within", 1),
    "Generic and two runs": ("tune_all", 1),
}


def main() -> None:
    people = PEER_SCORES["hands"]
    with tempfile.TemporaryDirectory() as scratch:
        spec, table = Path(scratch) / "spec.toml", Path(scratch) / "table.tsv"
        lines = (f"{p} = {json.dumps(files(p, 'hands'), default=str)}\n" for p in people)
        spec.write_text(SPEC + "".join(lines))
        ambula("benchmark", spec, "-o", table)
        rows = list(csv.DictReader(table.open(), delimiter="\t"))
    scores = {
        name: [
            float(r["balanced_accuracy"]) for r in rows if (r["scheme"], float(r["amount"])) == key
        ]
        for name, key in COLUMNS.items()
    }
    scores["pyRiemann, two runs"] = [peers["pyriemann-ts-lr"] for peers in people.values()]
    print_head("Person", *scores)
    for person, *row in zip(people, *scores.values(), strict=True):
        print_row(person, *row)
    print_row("**mean**", *map(mean, scores.values()))
    for other in ("One run", "Two runs", "pyRiemann, two runs"):
        print(f"Less {other}: {compare(scores['Generic and one run'], scores[other])}")


if __name__ == "__main__":
    main()
