"""Benchmarks, whole or in shards. A shard is plain text, so any scheduler can carry it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ambula import _native
from ambula._checks import StrPath, parse_result, whole_number
from ambula._code import use_this_python


@dataclass(frozen=True)
class Benchmark:
    """The result of `benchmark` and `merge_shards`.

    Attributes:
        table: The tab-separated text that `ambula benchmark` writes.
        summary: The conditions and comparisons. See docs/comparing.md#results.
    """

    table: str
    summary: dict[str, Any]

    def save(self, path: StrPath) -> None:
        """Writes the table to `path`."""
        _native.write_file(os.fspath(path), self.table.encode())


def benchmark_shard(
    spec: StrPath, number: int, count: int, *, seed: int = 0, allow_code: bool = False
) -> str:
    """Scores part `number` of `count` parts of a `benchmark`, counting from 1.

    It returns the text that `ambula benchmark --shard` writes. `spec`, `seed` and `allow_code` are
    as for `benchmark`.

    Raises:
        InputError: The number is not between 1 and the count.
    """
    use_this_python()
    return _native.score_shard(
        os.fspath(spec), f"{number}/{count}", whole_number("seed", seed), allow_code
    )


def merge_shards(spec: StrPath, shards: Iterable[str], *, seed: int = 0) -> Benchmark:
    """Joins `shards`, which are the texts of all the parts of a `benchmark` in any order.

    Raises:
        TypeError: A shard is not a `str`.
        InputError: A shard is missing, or was made with another `spec` or `seed`.
    """
    texts = list(shards)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError("Give each shard's text, as benchmark_shard or Path.read_text returns it.")
    table, summary = _native.merge_shards(os.fspath(spec), texts, whole_number("seed", seed))
    return Benchmark(table, parse_result(summary))


def benchmark(spec: StrPath, *, seed: int = 0, allow_code: bool = False) -> Benchmark:
    """Runs a whole comparison of decoders in this process.

    Unlike the command, it keeps no journal, so an interrupted call starts again from the beginning.

    Args:
        spec: The path of the comparison's TOML file. See docs/comparing.md.
        seed: Fixes all randomness.
        allow_code: `True` runs the Python files that the spec names as decoders.
    """
    return merge_shards(
        spec, [benchmark_shard(spec, 1, 1, seed=seed, allow_code=allow_code)], seed=seed
    )
