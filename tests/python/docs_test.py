"""The manual's commands and Python examples, run as they are printed."""

import os
import re
import shlex
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from manual_pages import PAGES, ROOT, blocks, first_line_not_printed, prose

EXCUSES = {"needs hardware", "needs a cluster", "installs or builds", "is a benchmark"}
END_OF_COMMAND = "\x1e"
# All that a page starts ends with it, and none of it can reach beyond loopback.
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child"]
# `serve` runs until it is interrupted, so unless it is put in the background it gets two seconds.
WRAPPER = """#!/bin/sh
[ "$1" = serve ] && [ ! /dev/stdin -ef /dev/null ] &&
  exec timeout --preserve-status --signal INT 2 {program} "$@"
exec {program} "$@"
"""


def is_run(block):
    return block.language in ("sh", "console", "python") and not block.excuse


@cache
def flags_of(program, command):
    return set(re.findall(r"--[\w-]+", program(command, "--help").stdout))


@pytest.fixture
def follow(program, physionet, tmp_path):
    """Does what a page says, in a folder that holds what its reader would have.

    Any page may start a run in real time, so every test that follows one needs the wall clock.
    """
    for path in physionet("S004", 4, 6, 8, 10, 12, 14):
        (tmp_path / path.name).symlink_to(path)
    (tmp_path / "eegmmidb").symlink_to(path.parents[1])
    for name in ("examples", "firmware", "protocols", "recipes", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    wrapper = tmp_path / ".bin/ambula"
    wrapper.parent.mkdir()
    wrapper.write_text(WRAPPER.format(program=shlex.quote(str(program.path))))
    wrapper.chmod(0o755)
    folders = [wrapper.parent, Path(sys.executable).parent, os.environ["PATH"], "/usr/sbin"]
    env = os.environ | {"PATH": ":".join(map(str, folders)), "HOME": str(tmp_path)}

    def run(page, **variables):
        steps = []
        for block in blocks(page):
            if block.file_name:
                (tmp_path / block.file_name).write_text(block.text)
            elif is_run(block):
                steps += block.commands()
        if python := "".join(b.text for b in blocks(page) if is_run(b) and b.language == "python"):
            steps.append((f"python -c {shlex.quote(python)}\n", []))
        script = "".join(f"{command}echo {END_OF_COMMAND}\n" for command, _ in steps)
        result = subprocess.run(
            [*ISOLATED, "bash", "-euo", "pipefail", "-c", f"ip link set lo up\n{script}"],
            cwd=tmp_path,
            env=env | variables,
            input="",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=600,
        )
        assert result.returncode == 0, result.stdout[-3000:]
        for (command, shown), printed in zip(
            steps, result.stdout.split(END_OF_COMMAND)[:-1], strict=True
        ):
            assert first_line_not_printed(shown, printed) is None, f"{command}{printed}"
        return result.stdout

    return run


@pytest.mark.parametrize("page", PAGES)
def test_no_command_escapes_the_tests(page, program):
    assert re.findall(r"\n\n {4}(?! *(?:[-*]|\d+\.) )\S.*", prose(page)) == []
    assert "```" not in prose(page)
    for block in blocks(page):
        assert block.language and (not block.excuse or block.excuse in EXCUSES), block
    # A command that is not run, or is quoted in a sentence, must at least have real flags.
    text = (ROOT / page).read_text().replace("\\\n", " ")
    for name, rest in re.findall(r"(?:^|`|\$ |bin/)ambula ([a-z][\w-]*)([^`\n|#]*)", text, re.M):
        if flags := set(re.findall(r" (--[\w-]+)", rest)):
            assert flags <= flags_of(program, name), rest


OWN_TESTS = ("docs/python.md", "docs/comparing.md", "docs/library.md", "CONTRIBUTING.md")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in OWN_TESTS and any(map(is_run, blocks(page)))]
)
@pytest.mark.wall_clock
def test_a_page_works_as_printed(follow, page):
    follow(page)


def test_a_changed_message_is_noticed():
    printed = "Windows   120\nAccuracy  0.91, above chance\n"
    assert first_line_not_printed(["Windows 98", "...", "Accuracy 0.5, ..."], printed) is None
    assert first_line_not_printed(["Accuracy 0.91, by chance"], printed)
    assert first_line_not_printed(["Accuracy ...", "Windows 120"], printed) == "Windows 120"


@pytest.mark.wall_clock
def test_python(follow):
    assert "START" in follow("docs/python.md")


@pytest.mark.wall_clock
def test_comparing(follow, program, tmp_path):
    follow("docs/comparing.md")
    program("benchmark", tmp_path / "study.toml", "-o", tmp_path / "alone.tsv")
    assert len({(tmp_path / f"{name}.tsv").read_text() for name in ("study", "dask", "alone")}) == 1


@pytest.mark.wall_clock
def test_contributing(follow, tmp_path):
    follow("CONTRIBUTING.md")
    (events,) = tmp_path.glob("study/**/*task-short*_events.tsv")
    assert events.read_text().count("class/move") == 3


@pytest.mark.wall_clock
def test_the_example_builds_against_an_installed_library(program, follow, tmp_path):
    build, prefix = Path(program.path).parents[1], tmp_path / "prefix"
    for component in ("library", "program"):
        install = ["cmake", "--install", build, "--component", component, "--prefix", prefix]
        subprocess.run(install, check=True, capture_output=True)
    assert not any(str(ROOT) in path.read_text() for path in prefix.glob("lib/cmake/*/*"))
    output = follow("docs/library.md", CMAKE_PREFIX_PATH=str(prefix))
    commands = re.findall(r"^[\d.]+ (START|STOP)$", output, re.M)
    assert len(commands) > 10 and commands == ["START", "STOP"] * (len(commands) // 2)
    doctor = subprocess.run(
        [tmp_path / "extend/lab-ambula", "doctor"], capture_output=True, text=True
    )
    assert str(prefix / "lib/ambula/liblsl.so") in doctor.stdout
