"""What is checked on the way into the C++, and said on the way out."""

import importlib
import json
import os
import sys
import warnings
from collections.abc import Iterable
from numbers import Integral
from types import FrameType, ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ambula._native import InputError

StrPath: TypeAlias = str | os.PathLike[str]

PICKLE_VERSION = 1
MICROVOLTS_PER_UNIT = {"uV": 1.0, "mV": 1e3, "V": 1e6}
# Wide enough for standardised data and bad electrodes. A wrong unit falls outside.
PLAUSIBLE_UV = (0.1, 1e5)


class InputWarning(UserWarning):
    """Carries a warning that the program would print, such as a unit that had to be assumed.

    Python's `warnings` module can silence it, or turn it into an error.
    """


def warn(messages: Iterable[str]) -> None:
    """Blames the first caller outside the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)


def parse_result(text: str) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(text)
    warn(result.get("warnings", []))
    return result


def whole_number(name: str, value: object) -> int:
    if not isinstance(value, Integral) or not 0 <= int(value) < 2**64:
        raise InputError(f"{name} is {value!r}. Give a whole number, 0 or more.")
    return int(value)


def floats(name: str, values: ArrayLike, unit: str = "uV") -> NDArray[np.float32]:
    """In microvolts, and in C order."""
    if unit not in MICROVOLTS_PER_UNIT:
        raise InputError(f"unit is {unit!r}. Choose from: {', '.join(MICROVOLTS_PER_UNIT)}.")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"The rows of {name} differ in length. Cut them to one.") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} has the dtype {array.dtype}. Give real numbers.")
    if unit != "uV":
        array = array.astype(np.float64) * MICROVOLTS_PER_UNIT[unit]
    if np.ma.is_masked(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, dtype=np.float32)


def require_plausible(name: str, samples_uv: NDArray[np.float32], fix: str) -> None:
    """Judges the median deviation along the last axis, of the rows that are not flat."""
    rows = samples_uv.reshape(-1, samples_uv.shape[-1])
    finite = (row[np.isfinite(row)] for row in rows[:: max(1, len(rows) // 1000)])
    deviations = [row.std(dtype=np.float64) for row in finite if len(row) and np.ptp(row) > 0]
    if deviations and not PLAUSIBLE_UV[0] <= (median := np.median(deviations)) <= PLAUSIBLE_UV[1]:
        raise InputError(
            f"{name} has an amplitude of {median:.3g} microvolts, and EEG has about 10. {fix}"
        )


def require_pickle_version(state: dict[str, Any]) -> dict[str, Any]:
    """Gives the rest of the state."""
    state = dict(state)
    if (version := state.pop("pickle_version", None)) != PICKLE_VERSION:
        raise InputError(
            f"This pickle has the format {version}, and this Ambula reads {PICKLE_VERSION}. "
            "Load it with the Ambula that wrote it, or a newer one."
        )
    return state


def optional_module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise ModuleNotFoundError(f"This needs {name}. Run: pip install {name}") from None
