"""Usage: make_dist.py PYTHON...

Makes, in build/package, a wheel for each Python and an archive of the program. They carry every
library but the C and C++ run time. `make dist` calls this, with auditwheel installed.
"""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from auditwheel.wheeltools import InWheel

import licences

ROOT = licences.ROOT
OUT = ROOT / "build/package"
PLATFORM = "manylinux_2_35_x86_64"
# The ROS 1 plugin must use the roscpp of the ROS that it talks to.
ROS_LIBRARIES = ["libros*", "libxmlrpcpp*", "libcpp_common*"]
# With the flags of `make build`, ccache has most of the work done.
BUILD_ENVIRONMENT = {"CXX": "c++", "SKBUILD_CMAKE_DEFINE": "AMBULA_WARNINGS_AS_ERRORS=ON"}


def run(*command: str | Path) -> None:
    tools = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    subprocess.run(command, check=True, env=BUILD_ENVIRONMENT | os.environ | tools)


def make_wheel(python: str, stage: Path) -> Path:
    run(python, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", stage / "bare", ROOT)
    excluded = [f"--exclude={pattern}" for pattern in ROS_LIBRARIES]
    (bare,) = stage.glob("bare/*.whl")
    run("auditwheel", "repair", bare, f"--plat={PLATFORM}", "--only-plat", *excluded, "-w", stage)
    (repaired,) = stage.glob("*.whl")
    wheel = OUT / repaired.name
    with InWheel(repaired, wheel) as folder:
        # auditwheel puts a hash into each copy's name.
        names = [re.sub(r"-\w{8}\.", ".", path.name) for path in folder.glob("ambula.libs/*")]
        licences.gather(next(folder.glob("*.dist-info")) / "licenses/bundled", names)
    return wheel


def make_archive(wheel: Path, stage: Path) -> Path:
    """The archive is the wheel's program and libraries, laid out as under /usr/local."""
    with zipfile.ZipFile(wheel) as packed:
        packed.extractall(stage)
    top = stage / f"ambula-{wheel.name.split('-')[1]}-linux-x86_64"
    install = ["cmake", "--install", str(ROOT / "build/release"), "--component", "manual"]
    subprocess.run([*install, "--prefix", top], check=True, stdout=subprocess.DEVNULL)
    for part in ("bin", "lib"):
        shutil.move(stage / "ambula" / part, top / part)
    for library in stage.glob("ambula.libs/*"):
        shutil.move(library, top / "lib/ambula")
    shutil.move(next(stage.glob("*.dist-info/licenses/bundled")), top / "share/doc/ambula/licences")
    (top / "bin/ambula").chmod(0o755)
    run("patchelf", "--set-rpath", "$ORIGIN/../lib/ambula", top / "bin/ambula")
    for plugin in top.glob("lib/ambula/ambula-*.so"):
        run("patchelf", "--set-rpath", "$ORIGIN", plugin)
    archive = OUT / f"{top.name}.tar.gz"
    with tarfile.open(archive, "w:gz", compresslevel=6) as packed:
        packed.add(top, top.name, filter=owned_by_root)
    return archive


def owned_by_root(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = "root"
    return entry


def main() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    for old in (*OUT.glob("*.whl"), *OUT.glob("*.tar.gz")):
        old.unlink()
    with tempfile.TemporaryDirectory() as stage:
        made = [
            make_wheel(shutil.which(python) or python, Path(stage, str(place)))
            for place, python in enumerate(sys.argv[1:])
        ]
        made.append(make_archive(made[0], Path(stage, "archive")))
    for path in made:
        print(f"Made {path.relative_to(ROOT)}, {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
