"""What an installation holds, and what it says when the system lacks something."""

import ast
import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ambula
from ambula._program import DEBIAN_PACKAGES, PROGRAM

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-P", ROOT / "python/command.py"]


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_the_command_is_the_program():
    assert run(*COMMAND, "--version").stdout == f"ambula {ambula.__version__}\n"
    assert run(*COMMAND, "walk").returncode == 2


def test_the_stub_lists_the_extension():
    stub = ast.parse(Path(ambula.__file__).with_name("_native.pyi").read_text())
    listed = {node.name for node in stub.body if hasattr(node, "body")}
    assert listed == {name for name in dir(ambula._native) if not name.startswith("_")}


def test_each_library_has_its_debian_package():
    needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d", PROGRAM).stdout)
    # A cross-compiler brings libraries of the same names.
    owners = run(
        "dpkg-query", "-S", *(f"*/{platform.machine()}-linux-gnu/{name}" for name in needed)
    ).stdout.splitlines()
    packages = {}
    for name in needed:
        package = next(line for line in owners if line.endswith(f"/{name}")).partition(":")[0]
        if package not in ("libc6", "libgcc-s1"):
            packages[name.partition(".so")[0]] = package
    assert packages == DEBIAN_PACKAGES


def test_a_library_missing_at_run_time_gives_its_apt_line(tmp_path):
    """The copy asks for versions that no system has."""
    copy = shutil.copytree(Path(ambula.__file__).parent, tmp_path / "ambula")
    for binary in (copy / "bin/ambula", *copy.glob("*.so")):
        content = binary.read_bytes().replace(b"libmatio.so.11\0", b"libmatio.so.00\0")
        binary.write_bytes(content.replace(b"libfmt.so.9\0", b"libfmt.so.0\0"))
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    command = run(*COMMAND, "demo", env=env)
    for result in (command, run(sys.executable, "-c", "import ambula", env=env)):
        assert result.returncode == 1 and "apt-get install libfmt9 libmatio11\n" in result.stderr
    assert "Traceback" not in command.stderr


def test_a_library_missing_at_build_time_gives_its_apt_line(tmp_path):
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("hwy", "pugixml")]
    result = run("cmake", "-S", ROOT, "-B", tmp_path, *hidden)
    assert result.returncode == 1 and "apt-get install libhwy-dev libpugixml-dev\n" in result.stderr


def complete(program, *words):
    script = """source <("$0" --bash-completion); COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _ambula ambula "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    return run("bash", "-c", script, program.path, "ambula", *words, check=True).stdout.split()


def test_the_man_page_and_completion_have_every_flag(program):
    roff = program("--man-page").stdout
    page = run("man", "--warnings", "-l", "-", input=roff, env=os.environ | {"MANWIDTH": "200"})
    assert page.stderr == ""
    names = re.findall(r"^  (\w\S*)", program("--help").stdout.split("Subcommands:")[1], re.M)[:-1]
    assert [word for word in complete(program, "") if word[0] != "-"] == names
    common, *sections = re.split(r"^   ambula ", page.stdout, flags=re.M)
    for name, section in zip(names, sections, strict=True):
        flags = set(re.findall(r"^  (?:-\w,)?(--[\w-]+)", program(name, "--help").stdout, re.M))
        assert set(complete(program, name, "--")) == flags
        assert section.startswith(name) and all(flag in common + section for flag in flags)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["train", "--decoder", "tg"], ["tgcn"]),
        (["train", "--tune", ""], ["all", "last3", "none"]),
        (["run", "--protocol", "fr"], ["free"]),
        (["info", ""], []),
    ],
)
def test_completion_knows_values(program, words, expected):
    assert complete(program, *words) == expected
