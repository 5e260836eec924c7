"""Usage: references.py SCRIPT OUTPUT, or references.py FOLDER

Gives what a *_reference.py writes, or puts what each writes into FOLDER. The scripts spend nearly
all their time on imports, so one process runs them all, and keeps their results in the build folder
until a script or a package changes.
"""

import fcntl
import hashlib
import os
import runpy
import shutil
import sys
from contextlib import suppress
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
RESULTS = TESTS.parent / "build/references"


def result_of(script: Path) -> Path:
    packages = (TESTS.parent / "scripts/requirements.txt").read_text()
    inputs = script.read_text() + packages + os.environ.get("AMBULA_TEST_DATA", "")
    return RESULTS / hashlib.sha256(inputs.encode()).hexdigest()


def run(script: Path) -> None:
    partial = RESULTS / "partial"
    sys.argv = [str(script), str(partial)]
    runpy.run_path(str(script), run_name="__main__")
    partial.rename(result_of(script))


def give(wanted: Path, output: Path) -> None:
    RESULTS.mkdir(parents=True, exist_ok=True)
    with (RESULTS / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not result_of(wanted).exists():
            run(wanted)
            for script in TESTS.glob("*/*_reference.py"):
                # A script that fails here fails again in the test that wants it.
                if not result_of(script).exists():
                    with suppress(Exception):
                        run(script)
    shutil.copy(result_of(wanted), output)


def main() -> None:
    paths = list(map(Path, sys.argv[1:]))
    if len(paths) == 2:
        return give(*paths)
    for script in TESTS.glob("*/*_reference.py"):
        output = paths[0] / script.relative_to(TESTS)
        output.parent.mkdir(parents=True, exist_ok=True)
        with suppress(Exception):  # The test that wants it then finds it missing.
            give(script, output)


if __name__ == "__main__":
    main()
