"""How far changes that are no intention move the default decoder's score, on real people.

A run is replayed as it is, and again with a change from its middle on. The table gives the mean
difference between the two scores, in standard deviations of the score within a class.
"""

import csv
import tempfile
from pathlib import Path

import mne
import numpy as np
from numpy.typing import NDArray

from physionet_data import FOLDER
from program import ambula

CHANGE_S, FIRST_S = 60, 10
# Each is a gain, and the channel that it applies to.
CHANGES = [(0.5, None), (0.7, None), (0.85, None), (1.5, None), (0.7, "Cz.."), (0.7, "C3..")]


def replayed(raw: mne.io.BaseRaw, model: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Gives the time and the steady score of each decision."""
    path, table = model.with_name("run_raw.fif"), model.with_name("decisions.tsv")
    raw.save(path, overwrite=True, verbose="error")
    ambula("replay", path, "--model", model, "--decisions", table)
    with table.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["score"]]
    return np.array([float(r["time_s"]) for r in rows]), np.array([float(r["score"]) for r in rows])


def shifts(folder: Path, model: Path) -> NDArray[np.float64]:
    """Gives [change][the first seconds, the rest], in standard deviations of the score."""
    *training, tested = (folder / f"{folder.name}R{run:02}.edf" for run in (4, 8, 12))
    ambula("train", *training, "--recipe", "physionet-hands", "-o", model)
    raw = mne.io.read_raw(tested, preload=True, verbose="error")
    times_s, plain = replayed(raw, model)
    rows = []
    for gain, channel in CHANGES:
        factors = np.where(raw.times < CHANGE_S, 1, gain)
        changed = raw.copy()
        changed.apply_function(lambda x, factors=factors: x * factors, picks=channel)
        difference = np.interp(times_s, *replayed(changed, model)) - plain
        is_first = (times_s > CHANGE_S) & (times_s <= CHANGE_S + FIRST_S)
        rows.append([difference[is_first].mean(), difference[times_s > CHANGE_S + FIRST_S].mean()])
    return np.array(rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        people = sorted(FOLDER.glob("S*"))
        table = np.abs([shifts(folder, Path(scratch, "model")) for folder in people])
    print(f"{'Change':20}{'First 10 s: median':>20}{'worst':>8}{'Later: median':>16}{'worst':>8}")
    for (gain, channel), values in zip(CHANGES, table.swapaxes(0, 1), strict=True):
        first, later = np.median(values, axis=0)
        name = f"{(channel or 'All').strip('.')} times {gain}"
        print(
            f"{name:20}{first:20.2f}{values[:, 0].max():8.2f}{later:16.2f}{values[:, 1].max():8.2f}"
        )


if __name__ == "__main__":
    main()
