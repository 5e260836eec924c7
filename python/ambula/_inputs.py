"""Whatever can stand for a recording."""

import os
from typing import TYPE_CHECKING, TypeAlias, Union

from ambula import _native
from ambula._checks import StrPath, require_plausible
from ambula._mne import from_mne, is_raw
from ambula._recording import Recording, as_channels, hold

if TYPE_CHECKING:
    import mne

RecordingLike: TypeAlias = Union[StrPath, Recording, "mne.io.BaseRaw"]


def name_of(recording: RecordingLike, in_memory: dict[str, _native.MemoryRecording]) -> str:
    """Its path, or the name under which it has been added to `in_memory`."""
    if isinstance(recording, str | os.PathLike):
        return str(os.fspath(recording))
    if is_raw(recording):
        recording = from_mne(recording)
    if not isinstance(recording, Recording):
        raise TypeError(f"Give a path, a Recording or an MNE Raw, not {type(recording).__name__}.")
    name = f"<recording {len(in_memory) + 1}>"
    in_memory[name] = hold(recording)
    is_eeg = [channel.kind == "eeg" for channel in as_channels(recording.channels)]
    require_plausible(
        name, recording.samples[is_eeg], "A Recording holds microvolts, and an MNE Raw holds volts."
    )
    return name
