"""Packs the build for Windows into build/package. It needs the preset `windows` to be built."""

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from licences import ROOT, compiled_in_packages, gather

# MinGW's run-time libraries and zlib are linked in, and Linux's own are not.
ADDED_PACKAGES = {"gcc-mingw-w64-base", "mingw-w64-common", "libz-mingw-w64-dev"}
ABSENT_PACKAGES = {"cyclonedds-dev", "libhdf5-dev", "libmatio-dev", "libssl-dev", "zlib1g-dev"}


def main() -> None:
    version = re.findall(r"project\(ambula VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
    name = f"ambula-{version}-windows-x86_64"
    with TemporaryDirectory() as scratch:
        top = Path(scratch, name)
        packages = (compiled_in_packages() | ADDED_PACKAGES) - ABSENT_PACKAGES
        gather(top / "licences", packages=packages, preset="windows")
        for binary in ("ambula.exe", "lsl.dll"):
            shutil.copy(ROOT / "build/windows/bin" / binary, top)
        for document in ("README.md", "CHANGELOG.md", "CITATION.cff", "LICENSE"):
            shutil.copy(ROOT / document, top)
        for folder in ("docs", "firmware", "instruments", "languages", "protocols", "recipes"):
            shutil.copytree(ROOT / folder, top / folder)
        for old in (ROOT / "build/package").glob("*windows*.zip"):
            old.unlink()
        print(shutil.make_archive(str(ROOT / "build/package" / name), "zip", scratch))


if __name__ == "__main__":
    main()
