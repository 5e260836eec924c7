"""The manual's examples, run as they are printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def examples(page, language):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert blocks
    return "".join(blocks)


@pytest.fixture
def shell(program, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    folders = [Path(program.path).parent, Path(sys.executable).parent, os.environ["PATH"]]
    env = os.environ | {"PATH": ":".join(map(str, folders))}

    def run(script, **variables):
        command = ["bash", "-euo", "pipefail", "-c", script]
        return subprocess.check_output(command, cwd=tmp_path, env=env | variables, text=True)

    return run


def test_python(physionet, tmp_path):
    for path in physionet("S004", 6, 10, 14):
        (tmp_path / path.name).symlink_to(path)
    command = [sys.executable, "-c", examples("docs/python.md", "python")]
    assert "START" in subprocess.check_output(command, cwd=tmp_path, text=True)


def test_comparing(shell, physionet, tmp_path):
    people = {name: list(map(str, physionet(name, 4, 8))) for name in ("S001", "S002", "S004")}
    (tmp_path / "study.toml").write_text(
        "recipe = 'physionet-hands'\ndecoders = 'mdm'\n[people]\n"
        + "".join(f"{name} = {files}\n" for name, files in people.items())
    )
    shell(examples("docs/comparing.md", "sh") + "ambula benchmark study.toml -o alone.tsv")
    assert len({(tmp_path / f"{name}.tsv").read_text() for name in ("study", "dask", "alone")}) == 1


def test_contributing(shell, tmp_path):
    shell(examples("CONTRIBUTING.md", "sh"))
    (events,) = tmp_path.glob("study/**/*task-short*_events.tsv")
    assert events.read_text().count("class/move") == 3


def test_installing_builds_the_example_against_an_installed_library(program, shell, tmp_path):
    build, prefix = Path(program.path).parents[1], tmp_path / "prefix"
    shell(f"cmake --install '{build}' --component library --prefix '{prefix}'")
    assert not any(str(ROOT) in path.read_text() for path in prefix.glob("lib/cmake/*/*"))
    output = shell(examples("docs/library.md", "sh"), CMAKE_PREFIX_PATH=str(prefix))
    commands = re.findall(r"^[\d.]+ (START|STOP)$", output, re.M)
    assert len(commands) > 10 and commands == ["START", "STOP"] * (len(commands) // 2)
