"""The plausibility guard on real EEG: how soon it stops for each fault, and how often for none."""

import os
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from program import PROGRAM, ambula, print_head, print_row
from signal_faults import COVERED, PARTLY_COVERED, Signal, gain, label_of_model, last_walking_s, read_decisions

DATA = Path(os.environ["AMBULA_TEST_DATA"])
ONSET_S = 20
# The guard is the same for every decoder. This one is quick, and so eager that it always walks.
EAGER = """
decoder = { name = "tangent", c = 1e-4 }
window.length_s = 2
control = { alpha = 0.9, start_threshold = 0.3, stop_threshold = 0.1 }
"""
FIRST_GAINS = {"gain 2 to 1": 2, "gain 1.5 to 1": 1.5}
FALLS = {name: gain(1 / first) for name, first in FIRST_GAINS.items()}
STAND_IN_SCORES = ("move_spans", "hits", "false_starts", "standing_rest_s")
PHYSIONET_FLAGS = ["--class", "rest=T0", "--class", "move=T1,T2", "--channels", "sensorimotor27"]


@dataclass(frozen=True)
class Case:
    name: str
    calibration: list[Path]
    later: list[Path]
    flags: list[str]


def cases() -> Iterator[Case]:
    for folder in sorted(DATA.glob("eegmmidb/S*")):
        runs = sorted(folder.glob("*.edf"))
        calibration = [run for run in runs if run.stem[-2:] in ("04", "06")]
        yield Case(folder.name, calibration, sorted({*runs} - {*calibration}), PHYSIONET_FLAGS)
    for folder in sorted(DATA.glob("control/austin*")):
        calibration = sorted(folder.glob("calibration*.vhdr"))
        yield Case(folder.name, calibration, sorted({*folder.glob("*.vhdr")} - {*calibration}), [])
    days = {n: sorted(DATA.glob(f"control/telaviv/day{n}*.vhdr")) for n in (2, 3)}
    yield Case("telaviv, day 2 to 3", days[2], days[3], [])
    yield Case("telaviv, day 3 to 2", days[3], days[2], [])


def measure_sound(case: Case, model: Path) -> tuple[int, int, int]:
    """Prints a row, and gives the counts of decisions, blocked ones and faults."""
    results = [ambula("replay", run, "--model", model).result for run in case.later]
    shares = [result["n_artefact_decisions"] / result["n_decisions"] for result in results]
    faults = [
        f"{run.stem} at {fault['time_s']:.0f} s: {fault['detail']}"
        for run, result in zip(case.later, results, strict=True)
        for fault in result["faults"]
    ]
    n_decisions = sum(result["n_decisions"] for result in results)
    n_blocked = sum(result["n_artefact_decisions"] for result in results)
    print_row(case.name, f"{n_blocked / n_decisions:.1%}", f"{max(shares):.0%}", "; ".join(faults))
    return n_decisions, n_blocked, len(faults)


def measure_faults(case: Case, model: Path, folder: Path) -> dict[str, float]:
    """By fault, the seconds for which the device still walked."""
    signal = Signal.read(case.later[0], 55)
    label, walked_s = label_of_model(PROGRAM, model), {}
    for name, fault in ({n: f for n, (f, _) in COVERED.items()} | PARTLY_COVERED | FALLS).items():
        before = signal.with_fault(gain(FIRST_GAINS.get(name, 1)), 0)
        path = before.with_fault(fault, ONSET_S).write_for_long_walks(folder / "faulty.vhdr", label)
        table = folder / "decisions.tsv"
        faults = ambula("replay", path, "--model", model, "--decisions", table).result["faults"]
        rows = read_decisions(table)
        if name in FALLS and faults:  # The new gain is plausible, so a replay arms itself again.
            rows = [row for row in rows if float(row["time_s"]) <= faults[0]["time_s"]]
        walked_s[name] = max(last_walking_s(rows) - ONSET_S, 0)
    return walked_s


def measure_stand_ins(case: Case, folder: Path) -> list[float]:
    """With `tangent` and its own thresholds: hits and false starts, whole and without a channel."""
    model = folder / "tangent.model"
    ambula("train", *case.calibration, *case.flags, "--decoder", "tangent", "-o", model)
    counts: list[float] = []
    for flags in ([], ["--without", "Cz"], ["--without", "C3"]):
        scores = [ambula("replay", run, "--model", model, *flags).result for run in case.later]
        counts += [sum(score["control"][key] for score in scores) for key in STAND_IN_SCORES]
    return counts


def main() -> None:
    counts, walked_s, stand_ins = [], {}, []
    print_head("Person", "Blocked", "In the worst run", "Faults")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "eager.toml").write_text(EAGER)
        for case in cases():
            flags = [*case.flags, "--recipe", folder / "eager.toml", "-o", folder / "model"]
            ambula("train", *case.calibration, *flags)
            counts.append(measure_sound(case, folder / "model"))
            walked_s[case.name] = measure_faults(case, folder / "model", folder)
            stand_ins.append(measure_stand_ins(case, folder))
    n_decisions, n_blocked, n_faults = map(sum, zip(*counts, strict=True))
    hours = n_decisions / 16 / 3600
    print_row("**all**", f"{n_blocked / n_decisions:.1%}", "", f"{n_faults} in {hours:.1f} h")

    print_head("Fault", "Stopped for good", "Median, s", "Longest, s", "Missed")
    for name in [*COVERED, *PARTLY_COVERED, *FALLS]:
        limit_s = COVERED[name][1] if name in COVERED else 10
        caught = [times[name] for times in walked_s.values() if times[name] <= limit_s]
        missed = [person for person, times in walked_s.items() if times[name] > limit_s]
        cells = [f"{pick(caught):.1f}" if caught else "" for pick in (median, max)]
        print_row(name, f"{len(caught)} of {len(walked_s)}", *cells, "; ".join(missed))

    print_head("Channels", "Hits", "False starts a minute")
    totals = [sum(column) for column in zip(*stand_ins, strict=True)]
    for index, name in enumerate(["All", "Without Cz", "Without C3"]):
        n_spans, n_hits, n_false, rest_s = totals[4 * index : 4 * index + 4]
        print_row(name, f"{n_hits} of {n_spans}", f"{60 * n_false / rest_s:.2f}")


if __name__ == "__main__":
    main()
