"""Spreads a benchmark over Dask's workers. Each needs Ambula, and the study at the same path."""

import argparse
import sys
from pathlib import Path

from distributed import Client

import ambula


def score(spec: Path, number: int, count: int, seed: int) -> str:
    ambula.set_thread_limit(1)  # Dask already runs a task on each core.
    return ambula.benchmark_shard(spec, number, count, seed=seed)


def connect(scheduler: str | None, n_workers: int) -> Client:
    if scheduler:
        return Client(scheduler)
    return Client(
        n_workers=n_workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("spec", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True, help="the table")
    parser.add_argument("--scheduler", help="its address (default: start a local cluster)")
    parser.add_argument("--workers", type=int, default=2, help="of that local cluster")
    parser.add_argument("--shards", type=int, default=8)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    spec, count, seed = options.spec.resolve(), options.shards, options.seed
    with connect(options.scheduler, options.workers) as client:
        tasks = [
            client.submit(score, spec, n, count, seed, pure=False) for n in range(1, count + 1)
        ]
        shards = client.gather(tasks)
    ambula.merge_shards(spec, shards, seed=seed).save(options.output)
    print(f"Wrote {options.output}")


if __name__ == "__main__":
    try:
        main()
    except ambula.InputError as error:
        sys.exit(str(error))
