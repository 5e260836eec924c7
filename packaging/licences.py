"""Usage: licences.py FOLDER

Gathers the licences of all that Ambula's binaries contain. It needs a finished `make build python`.
"""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMON_LICENCES = Path("/usr/share/common-licenses")
INDEX_HEAD = """\
These are the licences of the software that this copy of Ambula contains. The Debian packages below
are unchanged, but for the names by which their libraries find each other. On Debian 12,
`apt-get source PACKAGE=VERSION` fetches the source of each.

"""


def debian_query(*arguments: str) -> str:
    return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True).stdout


def compiled_in_packages() -> set[str]:
    """Each library's headers end up in the binaries, whether or not it is also linked."""
    listed = re.findall(r"\((\S+-dev) ", (ROOT / "cmake/dependencies.cmake").read_text())
    # libboost-dev only names the current Boost, whose own package has the licence.
    return {*listed, package_of("include/boost/version.hpp"), "cyclonedds-dev"} - {"libc6-dev"}


def package_of(path_ending: str) -> str:
    # A cross-compiler brings libraries of the same names.
    owners = debian_query("--search", f"*/{path_ending}").splitlines()
    package = next((owner for owner in owners if "-cross:" not in owner), "").partition(":")[0]
    if not package:
        sys.exit(f"No Debian package holds {path_ending}, so its licence is unknown.")
    return package


def copy_debian_licences(packages: Iterable[str], folder: Path) -> None:
    index = INDEX_HEAD
    for package in sorted(packages):
        text = Path("/usr/share/doc", package, "copyright").read_text()
        (folder / f"{package}.txt").write_text(text)
        for name in re.findall(r"common-licenses/([\w.-]*\w)", text):
            if (COMMON_LICENCES / name).exists():
                shutil.copy(COMMON_LICENCES / name, folder / name)
        source = debian_query("--show", "-f", "${source:Package}=${source:Version}", package)
        index += f"{package}: {source}\n"
    (folder / "INDEX.txt").write_text(index)


def gather(
    folder: Path,
    bundled_libraries: Iterable[str] = (),
    packages: set[str] | None = None,
    preset: str = "release",
) -> None:
    """`bundled_libraries` are the file names, on this system, of shared libraries that go along.

    `packages` are those that were compiled in, if they are not those of the build for Linux.
    """
    folder.mkdir(parents=True, exist_ok=True)
    bundled = set(map(package_of, bundled_libraries))
    copy_debian_licences((packages or compiled_in_packages()) | bundled, folder)
    shutil.copy(ROOT / "packaging/notices.txt", folder / "liblsl-and-lunr.txt")
    patterns = {
        name: f"web/node_modules/{name}/LICENSE*"
        for name in json.loads((ROOT / "web/package.json").read_text())["dependencies"]
    }
    for name, venv in (("nanobind", "venv"), ("mkdocs", f"{preset}/venv-build")):
        patterns[name] = f"build/{venv}/lib/*/site-packages/{name}-*.dist-info/**/LICENSE*"
    patterns["robin-map"] = "build/venv/lib/*/site-packages/nanobind/ext/robin_map/**/robin_map.h"
    for name, pattern in patterns.items():
        # robin-map, which nanobind contains, has its licence as the first comment of its header.
        text = next(ROOT.glob(pattern)).read_text().partition("\n#ifndef")[0]
        (folder / f"{name}.txt").write_text(text)


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
