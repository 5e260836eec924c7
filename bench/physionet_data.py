"""PhysioNet's motor imagery runs, below AMBULA_TEST_DATA, and the peers' scores on them."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from scipy import stats

FOLDER = Path(os.environ["AMBULA_TEST_DATA"]).resolve() / "eegmmidb"
RUNS = {"feet": (6, 10, 14), "hands": (4, 8, 12)}
# By task, person and peer.
PEER_SCORES: dict[str, dict[str, dict[str, float]]] = json.loads(
    (FOLDER / "peer-scores.json").read_text()
)


def files(person: str, task: str) -> list[Path]:
    return [FOLDER / person / f"{person}R{run:02}.edf" for run in RUNS[task]]


def compare(first: Sequence[float], second: Sequence[float]) -> str:
    """The mean difference over people, with two-sided paired tests."""
    t = stats.ttest_rel(first, second)
    low, high = t.confidence_interval()
    n_ahead = sum(a > b for a, b in zip(first, second, strict=True))
    return (
        f"{(low + high) / 2:+.3f} (95%: {low:+.3f} to {high:+.3f}), ahead for {n_ahead} of "
        f"{len(first)}; t test p = {t.pvalue:.3f}, "
        f"signed-rank p = {stats.wilcoxon(first, second).pvalue:.3f}"
    )
