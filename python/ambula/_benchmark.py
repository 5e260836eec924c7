"""Benchmarks, whole or in shards. A shard is plain text, so any scheduler can carry it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ambula import _native
from ambula._checks import StrPath, parse_result, whole_number


@dataclass(frozen=True)
class Benchmark:
    table: str  # Tab-separated, as `ambula benchmark` writes it.
    summary: dict[str, Any]  # Conditions and comparisons, as in its JSON.

    def save(self, path: StrPath) -> None:
        """Writes the table."""
        _native.write_file(os.fspath(path), self.table.encode())


def benchmark_shard(spec: StrPath, number: int, count: int, *, seed: int = 0) -> str:
    """Scores part `number` of `count`, from 1, and gives the text that --shard writes."""
    return _native.score_shard(os.fspath(spec), f"{number}/{count}", whole_number("seed", seed))


def merge_shards(spec: StrPath, shards: Iterable[str], *, seed: int = 0) -> Benchmark:
    """Takes the text of every shard, in any order."""
    texts = list(shards)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError("Give each shard's text, as benchmark_shard or Path.read_text returns it.")
    table, summary = _native.merge_shards(os.fspath(spec), texts, whole_number("seed", seed))
    return Benchmark(table, parse_result(summary))


def benchmark(spec: StrPath, *, seed: int = 0) -> Benchmark:
    """The whole of it in this process. It keeps no journal."""
    return merge_shards(spec, [benchmark_shard(spec, 1, 1, seed=seed)], seed=seed)
