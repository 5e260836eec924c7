"""Ambula's recordings, decoders, models and loop, for NumPy, MNE and scikit-learn.

For examples of their use together, see docs/python.md. These rules hold throughout:

- A signal is an array `[channel, sample]` in microvolts, and a time is in seconds.
- A path is a `str` or a `pathlib.Path`.
- A function that writes a file replaces an existing one, unless that is one of a study's records.
  See docs/commands.md#a-studys-records.
- Any function raises `InputError` for a problem that you can correct, such as a damaged file or an
  unknown keyword. Each entry lists only the causes that are particular to it.
- Long calls release Python's global interpreter lock, and Ctrl-C interrupts them.
- `__version__` is the release, as a string.
"""

from typing import TYPE_CHECKING

from ambula._program import explain_missing_libraries as _explain_missing_libraries

try:
    from ambula._native import InputError
    from ambula._native import version as _version
except ImportError as error:
    raise ImportError(_explain_missing_libraries() or str(error)) from None

from ambula._benchmark import Benchmark, benchmark, benchmark_shard, merge_shards
from ambula._checks import InputWarning
from ambula._loop import Loop, Replay, replay
from ambula._mne import from_mne, to_mne
from ambula._model import Model, load_model
from ambula._onnx import export_onnx
from ambula._options import decoders, load_recipe, set_thread_limit
from ambula._recording import Channel, Event, Recording, Segment, read
from ambula._training import Windows, evaluate, load_windows, train

__version__ = _version()
__all__ = [
    "Benchmark",
    "Channel",
    "Classifier",
    "Event",
    "InputError",
    "InputWarning",
    "Loop",
    "Model",
    "Recording",
    "Replay",
    "Segment",
    "Windows",
    "benchmark",
    "benchmark_shard",
    "decoders",
    "evaluate",
    "export_onnx",
    "from_mne",
    "load_model",
    "load_recipe",
    "load_windows",
    "merge_shards",
    "read",
    "replay",
    "set_thread_limit",
    "to_mne",
    "train",
]

# A pickle names its class by these, so the private modules stay free to move.
for _name in set(__all__) - {"Classifier"}:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__

if TYPE_CHECKING:
    from ambula._classifier import Classifier
else:

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    def __getattr__(name: str) -> type:
        """Puts off importing scikit-learn, which takes a second."""
        if name != "Classifier":
            raise AttributeError(f"module 'ambula' has no attribute '{name}'")
        from ambula._classifier import Classifier

        return Classifier
