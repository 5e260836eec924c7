import json
import os
import subprocess
from pathlib import Path

import pytest

BUILT = Path(__file__).parents[2] / "build/release/bin/ambula"


class Program:
    path = os.environ.get("AMBULA_PROGRAM", BUILT)

    def __call__(self, *arguments, status=0):
        command = [self.path, *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, errors="replace")
        assert result.returncode == status, result.stderr
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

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
