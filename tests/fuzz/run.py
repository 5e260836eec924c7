"""Makes seeds, and fuzzes each parser. What fails is kept in build/fuzz/work/TARGET."""

import argparse
import importlib
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from link_seeds import SEEDS as LINK_SEEDS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
WORK = ROOT / "build/fuzz/work"
TARGETS = re.findall(r'Target\{\s*"(\w+)"', (HERE / "fuzz.cc").read_text()) + list(LINK_SEEDS)
NEXT_FILE = b"\n@@next file@@\n"
COMPANIONS = {".vhdr": (".vmrk", ".eeg"), ".easy": (".info",), ".set": (".fdt",)}


def ambula(*arguments):
    command = [ROOT / "build/release/bin/ambula", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)


def bundle(path):
    files = [path, *(path.with_suffix(suffix) for suffix in COMPANIONS.get(path.suffix, ()))]
    return NEXT_FILE.join(file.read_bytes() if file.exists() else b"" for file in files)


def written_by_ambula(target, folder):
    if target == "recipe":
        example = (ROOT / "docs/recipes.md").read_text().split("```toml")[1].split("```")[0]
        return [example.encode(), *(path.read_bytes() for path in ROOT.glob("recipes/*.toml"))]
    if target == "protocol":
        return [path.read_bytes() for path in ROOT.glob("protocols/*.toml")]
    seeds = []
    if target == "model":
        ambula("simulate", "-o", folder / "a.edf", "--trials", 5)
        for decoder in ("tangent", "mdm", "fbcsp", "psd", "readiness"):
            flags = ["--decoder", decoder, "--channels", "C3,Cz", "-o", folder / "a.model"]
            ambula("train", folder / "a.edf", *flags)
            seeds.append(bundle(folder / "a.model"))
    formats = {"edf": (".edf", ".bdf"), "gdf": (".gdf",), "brainvision": (".vhdr",)}
    rows = [f"{s / 10 + 5 * (s >= 20)},{s % 7},{s % 3},{int(s == 4)}" for s in range(40)]
    (folder / "a.csv").write_text("\n".join(["time (s),Cz,HEOG,marker", *rows, ""]))
    for extension in formats.get(target, ()):
        ambula("convert", folder / "a.csv", folder / f"case{extension}")
        seeds.append(bundle(folder / f"case{extension}"))
    return seeds


def written_as_other_programs_do(target, folder):
    sys.path.insert(0, str(ROOT / "tests/cli"))
    return [
        path.read_bytes() for path in importlib.import_module("other_files").small(target, folder)
    ]


def make_seeds(target, folder):
    seeds = LINK_SEEDS.get(target) or written_by_ambula(target, folder)
    seeds += written_as_other_programs_do(target, folder)
    companions = {suffix for suffixes in COMPANIONS.values() for suffix in suffixes}
    seeds += [bundle(p) for p in HERE.glob(f"seeds/{target}/*") if p.suffix not in companions]
    if (HERE / f"{target}_seeds.py").exists():
        seeds += importlib.import_module(f"{target}_seeds").seeds().values()
    assert seeds, f"{target} has no seeds"
    for index, seed in enumerate(seeds):
        (folder / f"corpus/seed{index}").write_bytes(seed)


def fuzz(target, seconds):
    """Counts CPU time, so that a busy machine does not shorten the run."""
    folder = WORK / target
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    make_seeds(target, folder)
    program = "fuzz_links" if target in LINK_SEEDS else "fuzz"
    max_bytes = 65536 if target == "matlab73" else 8192  # Even a small HDF5 file is large.
    command = [ROOT / "build/fuzz/bin" / program, "corpus", f"-max_len={max_bytes}", "-timeout=120"]
    command += ["-malloc_limit_mb=600", "-print_final_stats=1"]
    environment = {**os.environ, "AMBULA_FUZZ_TARGET": target}
    cpu_s, status = 0, 0
    with (folder / "log").open("w") as log:
        while cpu_s < seconds and status == 0:
            limit = f"-max_total_time={max(30, int(seconds - cpu_s))}"
            child = subprocess.Popen([*command, limit], cwd=folder, env=environment, stderr=log)
            _, status, usage = os.wait4(child.pid, 0)
            cpu_s += usage.ru_utime + usage.ru_stime
    counts = re.findall(r"executed_units: (\d+)", (folder / "log").read_text(errors="replace"))
    verdict = "clean" if status == 0 else f"FAILED, see {folder / 'log'}"
    print(f"{target}: {verdict}; {sum(map(int, counts))} inputs, {cpu_s:.0f} s of CPU", flush=True)
    return status == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=TARGETS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    with ThreadPoolExecutor(options.jobs) as pool:
        verdicts = list(pool.map(lambda target: fuzz(target, options.seconds), options.targets))
    sys.exit(0 if all(verdicts) else 1)
