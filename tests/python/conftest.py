import runpy
from pathlib import Path

import pytest

_shared = runpy.run_path(str(Path(__file__).parents[1] / "cli/conftest.py"))
data, physionet = _shared["data"], _shared["physionet"]
pytest_configure = _shared["pytest_configure"]


@pytest.fixture(scope="session")
def program():
    return _shared["Program"]()


@pytest.fixture(scope="session")
def days(program, tmp_path_factory):
    """Three simulated recordings, whose windows end on the loop's decisions."""
    paths = [tmp_path_factory.mktemp("days") / f"day{day}.edf" for day in range(3)]
    for day, path in enumerate(paths):
        flags = ["--skill", 0.8, "--trials", 6, "--sampling-rate", 128, "--seed", day]
        program("simulate", "-o", path, *flags)
    return paths


@pytest.fixture(scope="session")
def program_decisions(program, tmp_path_factory):
    """The table of `ambula replay`, read without the package."""
    import numpy as np

    def replay(recording, model):
        table = tmp_path_factory.mktemp("replay") / "decisions.tsv"
        program("replay", recording, "--model", model, "--decisions", table)
        return np.genfromtxt(table, delimiter="\t", names=True, dtype=None, encoding="utf-8")

    return replay
