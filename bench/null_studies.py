"""How often the opening findings of a report claim an effect, in studies that have none.

A pool of simulated people has short sessions of therapy. Each study puts them into two groups at
random, and gives each one's sessions to the visits in a random order. So neither the group nor the
day can have an effect. One person misses a visit, and one drops out.
"""

import argparse
import random
import re
import shutil
import tempfile
from pathlib import Path

from program import ambula

N_PEOPLE = 12
N_VISITS = 4
CLAIM = re.compile(r"(rises|falls) over|is (higher|lower) in|These differ")


def record_pool(pool: Path) -> None:
    for person in range(1, N_PEOPLE + 1):
        for day in range(1, N_VISITS + 1):
            ambula(
                *("run", "--protocol", "therapy", "--out", pool, "--subject", f"P{person}"),
                *("--session", day, "--source", "sim", "--device", "sim", "--speed", "max"),
                *("--sampling-rate", 128, "--person", person, "--day", day, "--skill", 0.5),
                *("--set", "blocks=1", "--set", "attempts=7", "--set", "catch_trials=7"),
                *("--seed", 10 * person + day),
            )


def draw_study(pool: Path, study: Path, rng: random.Random) -> None:
    (study / "derivatives").mkdir(parents=True)
    (study / "derivatives/ambula").symlink_to(pool / "derivatives/ambula")
    people = rng.sample(range(1, N_PEOPLE + 1), N_PEOPLE)
    misses, drops_out = rng.sample(people, 2)
    for person in people:
        folder = study / f"sub-P{person}"
        folder.mkdir()
        visits = dict(enumerate(rng.sample(range(1, N_VISITS + 1), N_VISITS), 1))
        for visit in {misses: [2], drops_out: range(3, N_VISITS + 1)}.get(person, []):
            del visits[visit]
        for day in visits.values():
            (folder / f"ses-{day}").symlink_to(pool / folder.name / f"ses-{day}")
        rows = "".join(f"ses-{day}\t{visit}\n" for visit, day in visits.items())
        (folder / f"{folder.name}_sessions.tsv").write_text("session_id\tvisit\n" + rows)
    rows = "".join(f"sub-P{person}\t{'ab'[i % 2]}\n" for i, person in enumerate(people))
    (study / "participants.tsv").write_text("participant_id\tgroup\n" + rows)


def claims_in(folder: Path, seed: int) -> list[str]:
    study = folder / f"study{seed}"
    draw_study(folder / "pool", study, random.Random(seed))
    report = ambula("report", study, "--channels", "C3,Cz,C4", "-o", study / "report.html")
    shutil.rmtree(study)
    findings = report.result["findings"]
    if not any("Holm" in finding for finding in findings):
        raise SystemExit(f"Study {seed} tested nothing: {findings}")
    return list(filter(CLAIM.search, findings))


def main(folder: Path, n_studies: int) -> None:
    record_pool(folder / "pool")
    n_claiming = 0
    for seed in range(n_studies):
        claims = claims_in(folder, seed)
        n_claiming += bool(claims)
        for claim in claims:
            print(f"Study {seed}: {claim}", flush=True)
    print(f"{n_claiming} of {n_studies} simulated studies without an effect claim one")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().studies)
