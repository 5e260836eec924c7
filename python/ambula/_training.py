"""`evaluate` and `train`, whose options are the program's flags."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ambula import _native
from ambula._checks import parse_result, warn, whole_number
from ambula._code import decoder_names
from ambula._inputs import RecordingLike, name_of
from ambula._model import Model
from ambula._native import InputError
from ambula._options import keywords, to_toml

Recordings: TypeAlias = RecordingLike | Iterable[RecordingLike]
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Windows:
    """The result of `load_windows`. Each of its arrays has an entry for each window.

    Attributes:
        samples_uv: A float32 array `[window, band, channel, sample]`.
        labels: Each window's class, as an index into `classes`.
        trials: The number of each window's trial. The windows of one trial overlap, so keep them
            together in a split.
        runs: Each window's recording, as an index into the recordings that you gave.
        end_s: The time at which each window ends.
        classes, channels: The names of the classes and of the channels.
        sampling_rate_hz: The sampling rate of the windows.
    """

    samples_uv: NDArray[np.float32]
    labels: NDArray[np.int64]
    trials: NDArray[np.int64]
    runs: NDArray[np.int64]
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
        with decoder_names(options.get("decoder")) as decoder:
            flags = keywords(options | {"decoder": decoder})
            return work((names, in_memory, flags, whole_number("seed", seed), contents))
    except InputError as error:
        # A dict has no lines to point to.
        raise InputError(re.sub(r"<(recipe)>(, line \d+)?", r"\1", str(error))) from None


def evaluate(recordings: Recordings, *, seed: int = 0, **options: Any) -> dict[str, Any]:
    """Cross-validates a decoder, and returns what `ambula evaluate --json` gives.

    A decoder that is not above chance is no error, so read `above_chance` in the result. For the
    other fields, see docs/commands.md#json.

    Args:
        recordings: A path, a `Recording` or an MNE `Raw`, or a list of those.
        seed: Fixes all randomness.
        options: The keywords below, and those of `read`. One whose value is `None` is ignored.
            `events` takes one table for each recording.

    Keyword Args:
        recipe: The name of a shipped recipe, a path, or a dict with the keys of docs/recipes.md.
        classes: The labels of each class, such as `{"rest": "T0", "move": ["T1", "T2"]}`.
        channels: A list of names, or a preset such as `"sensorimotor27"`.
        decoder: The name of a decoder, a scikit-learn classifier (see docs/own-decoder.md), or a
            list of those, of which the best is kept.
        allow_code: `True` runs a Python file that the recipe names as its decoder.
        tried_before: The number of other decoders or settings that you have tried on these
            recordings. See docs/models.md#the-test-of-chance.
        features: The channels and frequencies for `psd`, such as `["C3:12", "Cz:10"]`.
        onsets: How movements are found. See docs/recipes.md#movement-onsets.
        window, hop, skip: The windows' length, their spacing, and the time skipped after each cue.
        rate: The number of decisions a second in control.
        no_adapt: `True` switches adaptation off.
        from_model: A `Model` or a path to start from.
        tune: How much of that model learns: `"all"`, `"last3"` or `"none"`.
        epochs: The most epochs for which a network trains.
        unlabelled: The paths of recordings from which `phinet` learns without labels.

    Raises:
        InputError: A label or a channel is missing, a class has too few trials, or the same samples
            are given twice. Or the EEG of a `Recording` or a `Raw` has an amplitude outside 0.1 to
            100,000 microvolts, which means that its unit is wrong.
        TypeError: A recording has another type.
    """
    return parse_result(_call(_native.evaluate, recordings, seed, options))


def train(recordings: Recordings, *, seed: int = 0, **options: Any) -> Model:
    """Fits a decoder and its thresholds.

    It takes `recordings`, `seed` and `options` as `evaluate` does, and has the same errors. It also
    refuses a recipe with offline filters, and takes four more keywords.

    Keyword Args:
        max_false_starts: The budget of false starts a minute, which is 1 by default. See
            docs/models.md#thresholds.
        max_false_assists: For `readiness`, the share of cues that may give an unwanted assist,
            which is 0.05 by default.
        warm_start: This person's earlier model, as a `Model` or a path. See
            docs/auto.md#a-warm-start.
        device_profile: `"rex"` fits the thresholds with that device's delays.
    """
    content, summary = _call(_native.train, recordings, seed, options)
    return Model(content, parse_result(summary))


def load_windows(recordings: Recordings, *, seed: int = 0, **options: Any) -> Windows:
    """Returns the labelled windows that `train` would give the decoder, after the loop's filters.

    It takes `recordings`, `seed` and `options` as `evaluate` does, and has the same errors. The
    windows carry no movement onsets. A `Classifier` with the decoder `readiness` therefore chooses
    its channels by hits minus false alarms, and not by its timing score.
    """
    samples_uv, tags, classes, channels, rate_hz, warnings = _call(
        _native.load_windows, recordings, seed, options
    )
    warn(warnings)
    labels, trials, runs, end_s = map(np.array, zip(*tags, strict=True))
    return Windows(samples_uv, labels, trials, runs, end_s, classes, channels, rate_hz)
