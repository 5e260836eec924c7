"""The program that the package carries, and the system libraries that both need."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

PROGRAM = Path(__file__).parent / "bin/ambula"
DEBIAN_PACKAGES = {
    "libcrypto": "libssl3",
    "libfmt": "libfmt9",
    "libhdf5_serial": "libhdf5-103-1",
    "libhwy": "libhwy1",
    "libmatio": "libmatio11",
    "libpugixml": "libpugixml1v5",
    "libstdc++": "libstdc++6",
    "libtomlplusplus": "libtomlplusplus3",
    "libutf8proc": "libutf8proc2",
    "libz": "zlib1g",
}


def explain_missing_libraries() -> str | None:
    """Names them all at once. The loader would stop at the first."""
    try:
        listing = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True, check=False)
    except OSError:
        return None
    missing = sorted(set(re.findall(r"(\S+) => not found", listing.stdout)))
    if not missing:
        return None
    stems = {name.partition(".so")[0] for name in missing}
    packages = [package for stem, package in DEBIAN_PACKAGES.items() if stem in stems]
    return (
        f"These system libraries are missing: {', '.join(missing)}. On Debian 12, run:\n"
        f"  sudo apt-get install {' '.join(packages or DEBIAN_PACKAGES.values())}\n"
        "On another system, build Ambula there from its source."
    )


if __name__ == "__main__":
    if problem := explain_missing_libraries():
        sys.exit(f"ambula: {problem}")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would pass that on.
    os.environ.setdefault("AMBULA_PYTHON", sys.executable)
    os.execv(PROGRAM, [str(PROGRAM), *sys.argv[1:]])
