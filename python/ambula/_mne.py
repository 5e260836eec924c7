"""To and from MNE, which holds volts, and closes up the gaps of a recording."""

import sys
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ambula._checks import floats, optional_module
from ambula._recording import Channel, Event, Recording, hold, judge_kinds

if TYPE_CHECKING:
    import mne

MNE_TYPES = {"trigger": "stim", "other": "misc"}
KINDS = {"eeg": "eeg", "eog": "eog", "emg": "emg", "ecg": "ecg", "stim": "trigger"}
# MNE's filters stop at the first of these, and its epochs avoid the second.
JOIN_LABELS = ("EDGE boundary", "BAD boundary")
FILE_JOIN_LABELS = ("New Segment/", "boundary")


def is_raw(value: object) -> bool:
    return "mne" in sys.modules and isinstance(value, optional_module("mne").io.BaseRaw)


def is_epochs(value: object) -> bool:
    return "mne" in sys.modules and isinstance(value, optional_module("mne").BaseEpochs)


def _are_voltages(info: Any) -> list[bool]:
    volts = optional_module("mne").io.constants.FIFF.FIFF_UNIT_V
    return [
        entry["unit"] == volts and mne_type != "stim"
        for entry, mne_type in zip(info["chs"], info.get_channel_types(), strict=True)
    ]


def channels_of(info: Any, samples_uv: NDArray[np.float32] | None = None) -> list[Channel]:
    """A channel that is marked bad is no longer EEG, so a decoder takes it only by name."""
    names = list(info["ch_names"])
    types = [
        "other" if name in info["bads"] else KINDS.get(mne_type, "other")
        for name, mne_type in zip(names, info.get_channel_types(), strict=True)
    ]
    # MNE calls any channel EEG unless it is told otherwise.
    kinds = judge_kinds(names, types, samples_uv, r'kinds={"\1": "\2"}, or name it in `channels`')
    return [
        Channel(name, kind, "uV" if is_voltage else "")
        for name, kind, is_voltage in zip(names, kinds, _are_voltages(info), strict=True)
    ]


def to_mne(recording: Recording) -> "mne.io.RawArray":
    """Converts `recording` to MNE, in volts.

    Each event becomes an annotation. Each join of two segments gets the annotations `EDGE boundary`
    and `BAD boundary`, and the length of its gap is lost.

    Raises:
        ModuleNotFoundError: MNE is not installed.
    """
    mne = optional_module("mne")
    held, rate_hz, channels = hold(recording), recording.sampling_rate_hz, recording.channels
    types = [MNE_TYPES.get(channel.kind, channel.kind) for channel in channels]
    info = mne.create_info(recording.channel_names, rate_hz, types, verbose=False)
    units = mne.io.constants.FIFF
    # Some files give their trigger codes a unit.
    are_voltages = [channel.unit == "uV" and channel.kind != "trigger" for channel in channels]
    for entry, is_voltage in zip(info["chs"], are_voltages, strict=True):
        entry["unit"] = units.FIFF_UNIT_V if is_voltage else units.FIFF_UNIT_NONE
    scales = np.where(are_voltages, 1e-6, 1)[:, np.newaxis]
    raw = mne.io.RawArray(recording.samples * scales, info, verbose=False)

    events = []
    for onset_s, duration_s, label in recording.events:
        first, end = held.positions([onset_s, onset_s + duration_s])
        events.append((first / rate_hz, (end - first) / rate_hz, label))
    for join in accumulate(count for _, count in recording.segments[:-1]):
        events += [(join / rate_hz, 0, label) for label in JOIN_LABELS]
    if events:
        raw.set_annotations(mne.Annotations(*zip(*events, strict=True)), verbose=False)
    return raw


def from_mne(raw: "mne.io.BaseRaw") -> Recording:
    """Converts an MNE `Raw`.

    An annotation that marks a join begins a segment, and every other one becomes an event. Convert
    a stim channel with `mne.annotations_from_events` first. Training leaves out the time of an
    annotation such as `BAD_muscle`.

    MNE calls any channel EEG by default, so Ambula judges the kind of each such channel again. One
    in `info["bads"]` gets the kind `other`, and is decoded only if you name it.

    Raises:
        TypeError: `raw` is not a `Raw`.
    """
    if not is_raw(raw):
        raise TypeError(f"from_mne takes an MNE Raw, not {type(raw).__name__}.")
    rate_hz, notes = raw.info["sfreq"], raw.annotations
    scales = np.where(_are_voltages(raw.info), 1e6, 1)[:, np.newaxis]
    samples = floats("raw", raw.get_data() * scales)
    channels = channels_of(raw.info, samples)
    events, starts = [], {0}
    for onset_s, duration_s, label in zip(
        notes.onset - raw.first_time, notes.duration, notes.description, strict=True
    ):
        if label not in JOIN_LABELS + FILE_JOIN_LABELS:
            events.append(Event(float(onset_s), float(duration_s), str(label)))
        elif 0 < round(onset_s * rate_hz) < raw.n_times:
            starts.add(round(onset_s * rate_hz))
    ends = [*sorted(starts)[1:], int(raw.n_times)]
    segments = [(a / rate_hz, b - a) for a, b in zip(sorted(starts), ends, strict=True)]
    return Recording(samples, rate_hz, channels, events, segments)
