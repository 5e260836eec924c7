"""However a benchmark is spread, its table is that of one process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import ambula

pytestmark = pytest.mark.filterwarnings("ignore::ambula.InputWarning")
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def spec(days, tmp_path_factory):
    """Decoders with different numbers of rows, and a person who cannot be scored."""
    folder = tmp_path_factory.mktemp("study")
    (folder / "broken.edf").write_text("nothing")
    (folder / "net.toml").write_text("[decoder]\nname = 'eegnet'\nepochs = 2")
    (folder / "study.toml").write_text(
        "decoders = ['mdm', 'net.toml']\nchannels = [['C3', 'Cz', 'C4']]\n"
        "schemes = ['within', 'across', 'tune_last3']\n[people]\nbroken = 'broken.edf'\n"
        + "".join(f"P{i} = '{path}'\n" for i, path in enumerate(days))
    )
    return folder / "study.toml"


@pytest.fixture(scope="module")
def whole(program, spec):
    summary = program.json("benchmark", spec)
    assert summary["n_rows"] == 20 and len(summary["warnings"]) == 5
    return spec.with_suffix(".tsv").read_text(), summary


@pytest.mark.parametrize("count", [3, 9])
def test_slurm_tasks_merge_to_the_same_table(program, spec, whole, count):
    path = f"{Path(program.path).parent}:{os.environ['PATH']}"
    spec.with_suffix(".tsv").unlink()
    for task in range(count, 0, -1):
        env = os.environ | {"SLURM_ARRAY_TASK_ID": str(task), "PATH": path}
        subprocess.run([EXAMPLES / "benchmark.sbatch", spec, str(count)], env=env, check=True)
    summary = program.json("benchmark", spec, "--merge", count)
    assert (spec.with_suffix(".tsv").read_text(), summary) == whole


def test_two_dask_workers_give_the_same_table(spec, whole, tmp_path):
    command = [EXAMPLES / "dask_benchmark.py", spec, "--workers", "2", "-o", tmp_path / "a.tsv"]
    subprocess.run([sys.executable, *command], check=True, timeout=300)
    assert (tmp_path / "a.tsv").read_text() == whole[0]


def test_python_and_the_program_share_shards(program, spec, whole, tmp_path):
    first = program.json("benchmark", spec, "--shard", "1/2", "-o", tmp_path / "a.tsv")
    shards = [ambula.benchmark_shard(spec, 2, 2), Path(first["shard"]).read_text()]
    merged = ambula.merge_shards(spec, shards)
    assert merged == ambula.benchmark(spec) and merged.table == whole[0] and first["n_rows"] == 10
    assert merged.summary["comparisons"] == whole[1]["comparisons"]
    for wrong, naming in [(shards[:1], "one of 2"), (shards[:1] * 2, "same shard")]:
        with pytest.raises(ambula.InputError, match=naming):
            ambula.merge_shards(spec, wrong)


def test_a_merge_refuses_what_is_missing_stale_or_damaged(program, spec, tmp_path):
    command = ["benchmark", spec, "-o", tmp_path / "a.tsv"]
    program(*command, "--shard", "2/2")
    program.refuses(*command, "--merge", 2, naming=["missing: 1/2"])
    program(*command, "--shard", "1/2", "--seed", 1)
    program.refuses(*command, "--merge", 2, naming=["shard-1-of-2", "seed"])
    assert program.json(*command, "--shard", "2/2")["n_resumed"] == 10
    (tmp_path / "a.tsv.shard-1-of-2").write_text('{"format": "ambula-sh')
    program.refuses(*command, "--merge", 2, naming=["shard-1-of-2", "damaged"])
    for shard in ("0/2", "3/2", "1", "1.5/2", "a/b"):
        program.refuses(*command, "--shard", shard, naming=["from 1 to N"])
    program.refuses(*command, "--merge", 0, naming=["number of shards"])
    program.refuses(*command, "--merge", 2, "--shard", "1/2", naming=["one of them"])
    assert not (tmp_path / "a.tsv").exists()
