"""Runs the linters and the type checkers, on every file or on those that are chosen."""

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
GCC_ONLY_FLAGS = {
    "-fvect-cost-model=dynamic",
    "-fno-predictive-commoning",
    "-Wno-restrict",
    "-Wno-maybe-uninitialized",
}
# GCC 12's std::stable_sort calls a deprecated function, which clang blames on the caller.
CLANG_ONLY_FLAGS = ["-Wno-deprecated-declarations"]
# With this, only the folders named compat may use what is kept for earlier releases' programs.
HIDE_OLD_SHAPES = "-DAMBULA_LINT_HIDES_OLD_SHAPES"
# The release preset does not build this folder, so it is checked against MinGW's headers.
WINDOWS_FOLDER = ROOT / "src/ambula/platform/windows"
MINGW_HEADERS = "/usr/lib/gcc/x86_64-w64-mingw32/12-posix/include/c++"
WINDOWS_FLAGS = [
    *("--target=x86_64-w64-mingw32", "-std=c++20", f"-I{ROOT}/src", "-D_WIN32_WINNT=0x0A00"),
    *("-isystem", MINGW_HEADERS, "-isystem", f"{MINGW_HEADERS}/x86_64-w64-mingw32"),
    *("-isystem", "/usr/x86_64-w64-mingw32/include"),
]
# Whatever else can change a verdict: the checks, and the versions of tools and libraries.
SETTINGS = [".clang-tidy", "scripts/requirements.txt"]


def run(tool: str, *arguments: str | Path) -> bool:
    return subprocess.run([TOOLS / tool, *arguments], cwd=ROOT, check=False).returncode == 0


def run_web(tool: str, *arguments: str) -> bool:
    command = [str(ROOT / "web/node_modules/.bin" / tool), *arguments]
    return subprocess.run(command, cwd=ROOT / "web", check=False).returncode == 0


def git(*arguments: str) -> list[str]:
    """The lines that git prints. There are none if it fails."""
    command = ["git", "-c", "core.quotePath=false", *arguments]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    return result.stdout.splitlines()


def changed_files() -> list[Path]:
    """Those that differ from where this branch left main, whether committed or not."""
    bases = git("merge-base", "HEAD", "main") or git("rev-parse", "--verify", "HEAD")
    if not bases:
        sys.exit("--changed needs a git checkout. Run `make lint` instead.")
    names = git("diff", "--name-only", bases[0]) + git("ls-files", "--others", "--exclude-standard")
    return [ROOT / name for name in names if (ROOT / name).is_file()]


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


def read_by(source: Path) -> set[Path]:
    """The file itself, and every header of the checkout that it includes, directly or not."""
    files, pending = set(), [source]
    while pending:
        path = pending.pop()
        if path not in files:
            files.add(path)
            pending += includes(path)
    return files


def content_key(source: Path, flags: list[str]) -> str:
    """A hash of all that clang-tidy reads from the checkout, wherever the checkout is."""
    files = read_by(source) | {ROOT / name for name in SETTINGS}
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
    flags = dict.fromkeys(WINDOWS_FOLDER.glob("*.cc"), WINDOWS_FLAGS)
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


def sources_to_tidy(files: list[Path], built: list[Path]) -> list[Path]:
    """clang-tidy sees a header only through a source file, and one such file is enough."""
    sources = [path for path in files if path.suffix == ".cc"]
    seen = set[Path]().union(*map(read_by, sources))
    for header in (path for path in files if path.suffix == ".h"):
        if header in seen:
            continue
        users = [source for source in built if header in read_by(source)]
        if users:
            own = header.with_suffix(".cc")
            sources.append(own if own in users else min(users, key=lambda s: len(read_by(s))))
            seen |= read_by(sources[-1])
    return sources


def tidy_all(files: list[Path]) -> bool:
    CLEAN_RESULTS.mkdir(parents=True, exist_ok=True)
    flags = compile_flags()
    sources = sources_to_tidy(files, [path for path in cpp_files([ROOT]) if path in flags])
    with ThreadPoolExecutor(int(os.environ.get("JOBS", os.cpu_count() or 1))) as pool:
        return all(list(pool.map(lambda source: tidy(source, flags.get(source)), sources)))


def chosen_in(folder: str, paths: list[Path], *suffixes: str) -> list[str]:
    """The folders, and the files of these kinds, that `paths` has in `folder`."""
    top = ROOT / folder
    if any(top.is_relative_to(path) for path in paths):
        return [str(top)]
    inside = (path for path in paths if path.is_relative_to(top))
    return [str(path) for path in inside if path.is_dir() or path.suffix in suffixes]


def verdicts_on(paths: list[Path]) -> dict[str, bool]:
    """Runs each tool that has anything to check. Ruff is quick, and types need the whole."""
    verdicts = {
        "ruff check": run("ruff", "check", "--quiet"),
        "ruff format": run("ruff", "format", "--quiet", "--diff"),
    }
    if chosen_in(".", paths, ".py", ".pyi", ".toml"):
        verdicts["mypy"] = run("mypy", "--no-error-summary")
    if pages := chosen_in("web", paths, ".ts", ".tsx", ".js", ".json", ".css", ".html"):
        verdicts["prettier"] = run_web("prettier", "--check", "--log-level=warn", *pages)
    if scripts := chosen_in("web", paths, ".ts", ".tsx", ".js"):
        verdicts["ESLint"] = run_web("eslint", "--max-warnings=0", *scripts)
    if chosen_in("web/src", paths, ".ts", ".tsx"):
        verdicts["tsc"] = run_web("tsc")
    if files := cpp_files(paths):
        verdicts["clang-format"] = run("clang-format", "--dry-run", "--Werror", *files)
        verdicts["clang-tidy"] = tidy_all(files)
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT])
    parser.add_argument("--format", action="store_true", help="rewrite files and check nothing")
    parser.add_argument("--changed", action="store_true", help="choose what differs from main")
    options = parser.parse_args()
    paths = changed_files() if options.changed else [path.resolve() for path in options.paths]
    files = cpp_files(paths)
    if options.format:
        if files:
            run("clang-format", "-i", *files)
        run("ruff", "check", "--quiet", "--select", "I", "--fix")
        run("ruff", "format", "--quiet")
        run_web("prettier", "--write", "--log-level=warn", ".")
        return 0
    failed = [name for name, passed in verdicts_on(paths).items() if not passed]
    print(f"Lint failed: {', '.join(failed)}" if failed else f"Lint clean: {len(files)} C++ files")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
