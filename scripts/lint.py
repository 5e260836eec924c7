"""Runs the linters and the type checker. Paths, if given, limit the C++ checks to those below."""

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOLS = Path(sys.executable).parent
CLEAN_RESULTS = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "ambula/tidy"
CPP_FOLDERS = ["src", "ros", "ros2", "tests", "bench", "python", "examples", "firmware"]
INCLUDE = re.compile(r'^\s*#\s*include\s+"([^"]+)"', re.MULTILINE)
GCC_ONLY_FLAGS = {"-fvect-cost-model=dynamic", "-Wno-restrict", "-Wno-maybe-uninitialized"}
# GCC 12's std::stable_sort calls a deprecated function, which clang blames on the caller.
CLANG_ONLY_FLAGS = ["-Wno-deprecated-declarations"]
# With this, only the folders named compat may use what is kept for earlier releases' programs.
HIDE_OLD_SHAPES = "-DAMBULA_LINT_HIDES_OLD_SHAPES"
# Whatever else can change a verdict: the checks, and the versions of tools and libraries.
SETTINGS = [".clang-tidy", "scripts/requirements.txt"]


def run(tool: str, *arguments: str | Path) -> bool:
    return subprocess.run([TOOLS / tool, *arguments], cwd=ROOT, check=False).returncode == 0


def run_web(tool: str, *arguments: str) -> bool:
    command = [str(ROOT / "web/node_modules/.bin" / tool), *arguments]
    return subprocess.run(command, cwd=ROOT / "web", check=False).returncode == 0


def cpp_files(below: list[Path]) -> list[Path]:
    found = (p for top in CPP_FOLDERS for p in (ROOT / top).rglob("*"))
    return sorted(
        p
        for p in found
        if p.suffix in (".cc", ".h", ".c", ".ino") and any(p.is_relative_to(b) for b in below)
    )


@cache
def includes(path: Path) -> list[Path]:
    folders = (path.parent, ROOT / "src", ROOT / "src/compat", ROOT / "tests")
    names = INCLUDE.findall(path.read_text())
    return [folder / name for name in names for folder in folders if (folder / name).is_file()]


def content_key(source: Path, flags: list[str]) -> str:
    """A hash of all that clang-tidy reads from the checkout, wherever the checkout is."""
    files, pending = set(), [source, *(ROOT / name for name in SETTINGS)]
    while pending:
        if (path := pending.pop()) not in files:
            files.add(path)
            pending += includes(path)
    digest = hashlib.sha256(" ".join(flags).replace(str(ROOT), "").encode())
    for path in sorted(files):
        digest.update(str(path.relative_to(ROOT)).encode() + path.read_bytes())
    return digest.hexdigest()


def sources_of(compiled: Path) -> list[Path]:
    """The files that a unity build joins in `compiled`, or else that file itself."""
    if compiled.parent.name != "Unity":
        return [compiled]
    return [Path(name) for name in INCLUDE.findall(compiled.read_text())]


def compile_flags() -> dict[Path, list[str]]:
    flags: dict[Path, list[str]] = {}
    for entry in json.loads((ROOT / "build/release/compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        kept = [word for word in words[1 : words.index("-o")] if word not in GCC_ONLY_FLAGS]
        flags |= dict.fromkeys(sources_of(Path(entry["file"])), kept)
    return flags


def tidy(source: Path, flags: list[str] | None) -> bool:
    if flags is None:
        print(f"{source}: no target of the release preset builds this file")
        return False
    if "compat" not in source.relative_to(ROOT).parts:
        flags = [*flags, HIDE_OLD_SHAPES]
    stamp = CLEAN_RESULTS / content_key(source, flags)
    if stamp.exists():
        return True
    command = [str(TOOLS / "clang-tidy"), "--quiet", str(source), "--", *flags, *CLANG_ONLY_FLAGS]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        stamp.touch()
    else:
        print(result.stdout or result.stderr, flush=True)
    return result.returncode == 0


def tidy_all(files: list[Path]) -> bool:
    CLEAN_RESULTS.mkdir(parents=True, exist_ok=True)
    flags = compile_flags()
    sources = [path for path in files if path.suffix == ".cc"]
    with ThreadPoolExecutor(int(os.environ.get("JOBS", os.cpu_count() or 1))) as pool:
        return all(list(pool.map(lambda source: tidy(source, flags.get(source)), sources)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT])
    parser.add_argument("--format", action="store_true", help="rewrite files and check nothing")
    options = parser.parse_args()
    files = cpp_files([path.resolve() for path in options.paths])
    if options.format:
        run("clang-format", "-i", *files)
        run("ruff", "check", "--quiet", "--select", "I", "--fix")
        run("ruff", "format", "--quiet")
        run_web("prettier", "--write", "--log-level=warn", ".")
        return 0
    verdicts = {
        "clang-format": run("clang-format", "--dry-run", "--Werror", *files),
        "ruff check": run("ruff", "check", "--quiet"),
        "ruff format": run("ruff", "format", "--quiet", "--diff"),
        "mypy": run("mypy", "--no-error-summary"),
        "prettier": run_web("prettier", "--check", "--log-level=warn", "."),
        "ESLint": run_web("eslint", "--max-warnings=0", "."),
        "tsc": run_web("tsc"),
        "clang-tidy": tidy_all(files),
    }
    failed = [name for name, passed in verdicts.items() if not passed]
    print(f"Lint failed: {', '.join(failed)}" if failed else f"Lint clean: {len(files)} C++ files")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
