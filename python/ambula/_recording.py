"""Recordings as arrays."""

import math
import os
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ambula import _native
from ambula._checks import StrPath, floats, warn
from ambula._native import InputError
from ambula._options import keywords

# The advice in the library's warnings, which is for files and streams.
KINDS_ADVICE = r'kinds="(.*)=(\w+)"(, or add that entry to the montage)?'
# The type that no name or content overrules.
GIVEN_TYPES = {"eeg": "eeg as given"}


class Channel(NamedTuple):
    """Describes one channel.

    Attributes:
        name: The electrode's name.
        kind: `"eeg"`, `"eog"`, `"emg"`, `"ecg"`, `"trigger"` or `"other"`. Ambula keeps the kind
            that you give.
        unit: The unit of its samples.
        rail_low, rail_high: The amplifier's limits. A sample at either one counts as saturated.
    """

    name: str
    kind: str = "eeg"
    unit: str = "uV"
    rail_low: float = -math.inf
    rail_high: float = math.inf


class Event(NamedTuple):
    """A cue or a marker, which has a `label` and lasts for `duration_s`.

    `onset_s` counts from the first sample, and includes the gaps between segments.
    """

    onset_s: float
    duration_s: float
    label: str


class Segment(NamedTuple):
    """A stretch of `n_samples` without a gap, from `onset_s` on. No filter or window spans two."""

    onset_s: float
    n_samples: int


def names_of(channels: Iterable[str | Channel]) -> list[str]:
    if isinstance(channels, str):
        raise InputError(f"channels is {channels!r}. Give a list, with a name for each row.")
    return [str(c.name if isinstance(c, Channel) else c) for c in channels]


def judge_kinds(
    names: list[str], types: list[str], samples_uv: NDArray[np.float32] | None, advice: str
) -> list[str]:
    """The kinds that the channels would have in a file that declares these types.

    `advice` replaces the flag in a warning. In it, \\1 is a channel's name and \\2 a kind.
    """
    if samples_uv is None or samples_uv.ndim != 2:
        samples_uv = np.empty((0, 0), np.float32)
    kinds, warnings = _native.judge_kinds(names, types, samples_uv)
    warn(re.sub(KINDS_ADVICE, advice, warning) for warning in warnings)
    return kinds


def as_channels(
    channels: Iterable[str | Channel], samples_uv: NDArray[np.float32] | None = None
) -> list[Channel]:
    """A name alone gets its kind as in a file. A Channel keeps its own."""
    given = channels if isinstance(channels, str) else list(channels)
    names = names_of(given)
    types = [GIVEN_TYPES.get(c.kind, "other") if isinstance(c, Channel) else "" for c in given]
    kinds = judge_kinds(names, types, samples_uv, r'Channel("\1", "\2")')
    return [
        c if isinstance(c, Channel) else Channel(name, kind)
        for c, name, kind in zip(given, names, kinds, strict=True)
    ]


class Recording:
    """A recording in memory. Each argument becomes an attribute, which you may change.

    Args:
        samples: An array `[channel, sample]`, with voltages in microvolts. It is kept as float32.
        sampling_rate_hz: The rate of every channel.
        channels: A `Channel` for each row. If you give only a name, its kind is judged as it would
            be in a file. See docs/formats.md#kinds-of-channel.
        events: A list of `Event`, or of plain tuples.
        segments: A list of `Segment`. By default the whole recording is one segment.

    Raises:
        InputError: The rows do not match the channels, there is no sample, or the rate is not above
            0. Or the segments are out of order, or do not add up to the number of samples.
    """

    def __init__(
        self,
        samples: ArrayLike,
        sampling_rate_hz: float,
        channels: Iterable[str | Channel],
        events: Iterable[tuple[float, float, str]] = (),
        segments: Iterable[tuple[float, int]] = (),
    ) -> None:
        self.samples = floats("samples", samples)
        self.sampling_rate_hz = float(sampling_rate_hz)
        self.channels = as_channels(channels, self.samples)
        self.events = [Event(*event) for event in events]
        self.segments = [Segment(*s) for s in segments] or [Segment(0.0, self.samples.shape[-1])]
        _require_consistent(self)

    @property
    def channel_names(self) -> list[str]:
        """The names of `channels`."""
        return [channel.name for channel in self.channels]

    def save(self, path: StrPath) -> None:
        """Writes BrainVision, GDF, EDF+ or BDF, according to the extension of `path`.

        It warns of whatever that format cannot hold. See docs/formats.md#writing.
        """
        warn(_native.write(os.fspath(path), hold(self)))

    def __repr__(self) -> str:
        return (
            f"<Recording: {len(self.channels)} channels, {self.samples.shape[-1]} samples at "
            f"{self.sampling_rate_hz:g} Hz, {len(self.events)} events>"
        )


def _require_consistent(recording: Recording) -> None:
    shape, n_channels = np.shape(recording.samples), len(recording.channels)
    if len(shape) != 2 or shape[0] != n_channels or 0 in shape:
        raise InputError(
            f"samples has the shape {shape}. Give [channel, sample], with a row for each of the "
            f"{n_channels} channels and at least one sample."
        )
    if not 0 < (rate_hz := recording.sampling_rate_hz) < math.inf:
        raise InputError(f"sampling_rate_hz is {rate_hz}. Give samples a second, above 0.")
    onsets_s, counts = np.array(recording.segments, dtype=float).reshape(-1, 2).T
    if counts.sum() != shape[1] or counts.min() < 0 or not np.isfinite(onsets_s).all():
        raise InputError(
            f"The segments hold {counts.sum():.0f} samples, and there are {shape[1]}. "
            "Give each its onset and its count, or make a new Recording without them."
        )
    if (np.diff(onsets_s) < 0).any():
        raise InputError("The segments go back in time. Give them in order.")


def hold(recording: Recording) -> _native.MemoryRecording:
    """A copy for the C++. The user may have changed any attribute by now."""
    _require_consistent(recording)
    return _native.hold(
        floats("samples", recording.samples),
        float(recording.sampling_rate_hz),
        as_channels(recording.channels),
        [(float(onset), float(length), str(label)) for onset, length, label in recording.events],
        [(float(onset_s), int(count)) for onset_s, count in recording.segments],
    )


def read(path: StrPath, **options: Any) -> Recording:
    """Reads the whole recording at `path` into memory. It takes every format in docs/formats.md.

    Channels that have another sampling rate than the EEG are left out, with a warning. The
    `options` are the program's flags for reading.

    Keyword Args:
        unit: The unit of every voltage channel, whatever the file says: `"nV"`, `"uV"`, `"mV"` or
            `"V"`.
        montage: The channels' names in file order, as a list, the name of a cap, or a path.
        kinds: The kinds of some channels, such as `{"EXG1": "eeg"}`.
        sampling_rate: The rate in Hz, which overrules the file's.
        stream: The name or number of one signal in an XDF, OpenViBE or MATLAB file.
        events: The path of an events table, which replaces the file's events.
        events_clock: `"start"` if that table's times count from the first sample, `"stored"` if
            they also skip the gaps, or `"own"` if they are time stamps.
        label_column: The name of the column that holds the labels.
        trigger: The channel whose codes are the events, such as `"Status:0xFF"`.
        encoding: The code page of text that is not Unicode, such as `"cp1251"`.
        subject, session, task, run: The run to read, if `path` is a BIDS folder.
    """
    samples, rate_hz, channels, events, segments, warnings = _native.read(
        os.fspath(path), keywords(options)
    )
    warn(warnings)
    return Recording(samples, rate_hz, [Channel(*c) for c in channels], events, segments)
