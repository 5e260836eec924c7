"""The control loop. Its device is the simulated exoskeleton, behind the supervisor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ambula import _native
from ambula._checks import StrPath, floats, parse_result, require_plausible, warn
from ambula._inputs import RecordingLike, name_of
from ambula._model import Model, content_of
from ambula._native import InputError
from ambula._options import keywords
from ambula._recording import Channel, as_channels

# The other columns hold floats.
COLUMN_TYPES = {"command": "U10", "device_state": "U10", "artefact": "?", "model": "U10"}
UNIT_CHECK_S = 0.25


def _decisions(table: str) -> NDArray[np.void]:
    names, *rows = (line.split("\t") for line in table.split("\n")[:-1])
    types = [COLUMN_TYPES.get(name, "f8") for name in names]

    def cell(text: str, dtype: str) -> str | float:
        return text if dtype.startswith("U") else float(text or "nan")

    return np.array(
        [tuple(map(cell, row, types)) for row in rows], dtype=list(zip(names, types, strict=True))
    )


@dataclass(frozen=True, eq=False)
class Replay:
    decisions: NDArray[np.void]  # With the columns of `ambula replay --decisions`.
    summary: dict[str, Any]  # What `ambula replay --json` gives.


def replay(recording: RecordingLike, model: Model | StrPath, **options: Any) -> Replay:
    """Runs the loop over a recording. The options are `classes`, `without`, and those of `read`."""
    in_memory: dict[str, _native.MemoryRecording] = {}
    name = name_of(recording, in_memory)
    table, summary = _native.replay(name, in_memory, content_of(model), keywords(options))
    return Replay(_decisions(table), parse_result(summary))


class Loop:
    """Takes blocks as an amplifier gives them, and decides as `replay` does on the same samples."""

    def __init__(
        self,
        model: Model | StrPath,
        channels: Iterable[str | Channel],
        sampling_rate_hz: float,
        *,
        unit: str = "uV",
    ) -> None:
        self._channels = as_channels(channels)
        self._unit = unit
        self._loop = _native.Loop(content_of(model), self._channels, float(sampling_rate_hz))
        self._first_samples = floats("block", np.empty((len(self._channels), 0)), unit)
        self._n_to_check = math.ceil(UNIT_CHECK_S * sampling_rate_hz)
        warn(filter(None, [self._loop.note()]))

    def push(self, block: ArrayLike, *, gap_s: float = 0) -> NDArray[np.void]:
        """Gives the decisions that fall in `block`, which is [channel, sample].

        NaN is no error here: it stops the device. So does a gap, of `gap_s` before this block.
        """
        samples = floats("block", block, self._unit)
        if samples.ndim != 2 or len(samples) != len(self._channels):
            raise InputError(
                f"block has the shape {samples.shape}. Give [channel, sample], with a row for each "
                f"of the {len(self._channels)} channels."
            )
        if not 0 <= gap_s < math.inf:
            raise InputError(f"gap_s is {gap_s}. Give seconds, 0 or more.")
        self._check_unit(samples)
        return _decisions(self._loop.push(np.ascontiguousarray(samples.T), float(gap_s)))

    def finish(self) -> dict[str, Any]:
        """Stops the device, and gives the counts and times of the decisions."""
        return parse_result(self._loop.finish())

    def _check_unit(self, samples: NDArray[np.float32]) -> None:
        """Once, at the start. Volts would pass for a flat signal, and never be decided on."""
        if self._first_samples.shape[1] >= self._n_to_check:
            return
        first = np.hstack([self._first_samples, samples[:, : self._n_to_check]])
        if first.shape[1] >= self._n_to_check:
            is_eeg = [channel.kind == "eeg" for channel in self._channels]
            require_plausible(
                "The signal", first[is_eeg], f"unit is {self._unit!r}: give uV, mV or V to Loop."
            )
        self._first_samples = first
