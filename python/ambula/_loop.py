"""The control loop. Its device is the simulated exoskeleton, behind the supervisor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ambula import _native
from ambula._checks import StrPath, floats, parse_result, require_plausible, warn
from ambula._code import use_this_python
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
    """The result of `replay`.

    Attributes:
        decisions: A structured array with a row for each decision, which `pandas.DataFrame`
            accepts. For its columns, see docs/commands.md#the-table-of-decisions. `command`,
            `device_state` and `model` hold text, and `artefact` holds booleans. The others hold
            floats, with NaN for an empty cell. `command` is empty where none was sent.
        summary: What `ambula replay --json` gives. See docs/commands.md#json.
    """

    decisions: NDArray[np.void]
    summary: dict[str, Any]


def replay(recording: RecordingLike, model: Model | StrPath, **options: Any) -> Replay:
    """Runs the loop over one recording, with the simulated exoskeleton.

    Args:
        recording: A path, a `Recording` or an MNE `Raw`.
        model: A `Model` or its path.
        options: The keywords below, and those of `read` except the four that choose a run.

    Keyword Args:
        classes: Other labels to score against than the model's own, in the form of `evaluate`.
        without: A list of failed electrodes to go on without.
        allow_code: `True` runs the Python code that the model holds. See docs/own-decoder.md.

    Raises:
        InputError: The recording lacks one of the model's channels, or the model has no class named
            `rest`.
    """
    in_memory: dict[str, _native.MemoryRecording] = {}
    name = name_of(recording, in_memory)
    use_this_python()
    table, summary = _native.replay(name, in_memory, content_of(model), keywords(options))
    return Replay(_decisions(table), parse_result(summary))


class Loop:
    """Takes blocks as an amplifier gives them, and decides as `replay` does on the same samples.

    **Do not pass its commands to a device that moves a person.** It has no clock, so nothing would
    stop the device if Python stalled. It refuses the same models as `replay`.

    Args:
        model: A `Model` or its path.
        channels: A name or a `Channel` for each row of a block.
        sampling_rate_hz: The sampling rate of the blocks.
        unit: The unit of the blocks: `"uV"`, `"mV"` or `"V"`.
        allow_code: As for `replay`.
    """

    def __init__(
        self,
        model: Model | StrPath,
        channels: Iterable[str | Channel],
        sampling_rate_hz: float,
        *,
        unit: str = "uV",
        allow_code: bool = False,
    ) -> None:
        self._channels = as_channels(channels)
        self._unit = unit
        use_this_python()
        self._loop = _native.Loop(
            content_of(model), self._channels, float(sampling_rate_hz), allow_code
        )
        self._first_samples = floats("block", np.empty((len(self._channels), 0)), unit)
        self._n_to_check = math.ceil(UNIT_CHECK_S * sampling_rate_hz)
        warn(filter(None, [self._loop.note()]))

    def push(self, block: ArrayLike, *, gap_s: float = 0) -> NDArray[np.void]:
        """Returns the decisions that fall in a block, in the form of `Replay.decisions`.

        There may be none. A gap, a NaN or a flat channel is no error: it stops the simulated
        device.

        Args:
            block: An array `[channel, sample]` of any length.
            gap_s: The length of the signal that was lost before this block.

        Raises:
            InputError: The block has the wrong shape, the gap is negative, or the amplitude of the
                first 0.25 s shows that `unit` is wrong.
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
        """Stops the simulated device. After it, both methods raise `InputError`.

        It returns the dose, the number of decisions and the time that they took, under the same
        names as in `Replay.summary`.
        """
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
