import json
import os
import subprocess
from pathlib import Path

import pytest

BUILT = Path(__file__).parents[2] / "build/release/bin/ambula"
# Their threads wait for each other, which is slow when other tests hold the cores. So they get one,
# unless a test asks for more. The Python package, the console and the manual use all the cores.
PARALLEL = ("benchmark", "demo", "evaluate", "report", "train")


def pytest_configure(config):
    config.addinivalue_line("markers", "wall_clock: runs in real time, so starving it is a fault")


class Program:
    path = os.environ.get("AMBULA_PROGRAM", BUILT)

    def __call__(self, *arguments, status=0):
        command = [self.path, *map(str, arguments)]
        if len(command) > 1 and command[1] in PARALLEL and "--threads" not in command:
            command.insert(2, "--threads=1")
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def check(self, *arguments):
        """The JSON of `ambula check`, whose exit status must agree with its verdict."""
        command = [self.path, "check", *map(str, arguments), "--json"]
        result = subprocess.run(command, capture_output=True, text=True)
        assert result.stdout, result.stderr
        answer = json.loads(result.stdout)
        assert result.returncode == (3 if answer["verdict"] == "bad" else 0)
        return answer

    def refuses(self, *arguments, naming):
        result = self(*arguments, "--json", status=1)
        assert result.stdout == ""
        assert len(result.stderr.splitlines()) == 1
        for part in naming:
            assert str(part) in result.stderr


@pytest.fixture(scope="session")
def ambula():
    return Program()


@pytest.fixture(scope="session")
def data():
    if "AMBULA_TEST_DATA" not in os.environ:
        pytest.skip("AMBULA_TEST_DATA is not set")
    return Path(os.environ["AMBULA_TEST_DATA"])


@pytest.fixture(scope="session")
def physionet(data):
    def files(person, *runs):
        return [data / f"eegmmidb/{person}/{person}R{run:02}.edf" for run in runs]

    return files


@pytest.fixture(scope="session")
def eager_model(ambula, tmp_path_factory):
    """For C3, Cz and C4 at 128 Hz. Its thresholds are so low that it always starts."""
    folder = tmp_path_factory.mktemp("eager")
    (folder / "eager.toml").write_text(
        "signal.channels = ['C3', 'Cz', 'C4']\nwindow.length_s = 0.5\n"
        "decoder = { name = 'tangent', c = 1e-4 }\n"
        "control = { alpha = 0.9, start_threshold = 0.3, stop_threshold = 0.1 }"
    )
    ambula("simulate", "-o", folder / "a.edf", "--skill", 1, "--sampling-rate", 128)
    ambula("train", folder / "a.edf", "--recipe", folder / "eager.toml", "-o", folder / "model")
    return folder / "model"
