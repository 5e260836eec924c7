"""`evaluate` and `train`, whose options are the program's flags."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ambula import _native
from ambula._checks import parse_result, warn, whole_number
from ambula._inputs import RecordingLike, name_of
from ambula._model import Model
from ambula._native import InputError
from ambula._options import keywords, to_toml

Recordings: TypeAlias = RecordingLike | Iterable[RecordingLike]
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Windows:
    """Labelled windows, after the loop's own filters. Each array has an entry for each window."""

    samples_uv: NDArray[np.float32]  # [window, band, channel, sample]
    labels: NDArray[np.int64]  # Indices into `classes`.
    trials: NDArray[np.int64]
    runs: NDArray[np.int64]  # Indices into the recordings.
    end_s: NDArray[np.float64]
    classes: list[str]
    channels: list[str]
    sampling_rate_hz: float

    def __repr__(self) -> str:
        return f"<Windows: {self.samples_uv.shape}, for {', '.join(self.classes)}>"


def _call(work: Callable[..., T], recordings: Recordings, seed: int, options: dict[str, Any]) -> T:
    if isinstance(recordings, str) or not isinstance(recordings, Iterable):
        recordings = [recordings]
    in_memory: dict[str, _native.MemoryRecording] = {}
    names = [name_of(one, in_memory) for one in recordings]
    contents: dict[str, bytes] = {}
    for name, value in options.items():
        if isinstance(value, Model):
            contents[f"<{name}>"] = bytes(value)
        elif name == "recipe" and isinstance(value, Mapping):
            contents[f"<{name}>"] = to_toml(value).encode()
        else:
            continue
        options[name] = f"<{name}>"
    try:
        return work((names, in_memory, keywords(options), whole_number("seed", seed), contents))
    except InputError as error:
        # A dict has no lines to point to.
        raise InputError(re.sub(r"<(recipe)>(, line \d+)?", r"\1", str(error))) from None


def evaluate(recordings: Recordings, *, seed: int = 0, **options: Any) -> dict[str, Any]:
    """Cross-validates, and gives what `ambula evaluate --json` does.

    Each flag is a keyword, as in `decoder="mdm"`, `window=2` or `channels=["C3", "C4"]`. --class is
    `classes={"rest": "T0", "move": ["T1", "T2"]}`, and --from is `from_model`. `recipe` is a name,
    a path or a dict.
    """
    return parse_result(_call(_native.evaluate, recordings, seed, options))


def train(recordings: Recordings, *, seed: int = 0, **options: Any) -> Model:
    """Fits a decoder and its thresholds, with the options of `evaluate` and `max_false_starts`."""
    content, summary = _call(_native.train, recordings, seed, options)
    return Model(content, parse_result(summary))


def load_windows(recordings: Recordings, *, seed: int = 0, **options: Any) -> Windows:
    """What `train` would give the decoder, with the options of `evaluate`."""
    samples_uv, tags, classes, channels, rate_hz, warnings = _call(
        _native.load_windows, recordings, seed, options
    )
    warn(warnings)
    labels, trials, runs, end_s = map(np.array, zip(*tags, strict=True))
    return Windows(samples_uv, labels, trials, runs, end_s, classes, channels, rate_hz)
