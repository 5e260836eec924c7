"""Python's values as the program's flags and recipes."""

import json
import os
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ambula import _native
from ambula._checks import StrPath, whole_number
from ambula._native import InputError


def decoders() -> dict[str, dict[str, Any]]:
    """Returns each decoder's options with their defaults, by name. See docs/recipes.md#decoder."""
    return _native.decoders()


def load_recipe(name_or_path: StrPath) -> dict[str, Any]:
    """Returns the shipped recipe or the file `name_or_path`, with its defaults written out.

    You can change the dict, and give it as `recipe`. See docs/recipes.md.
    """
    return tomllib.loads(_native.recipe_text(os.fspath(name_or_path)))


def set_thread_limit(n_threads: int) -> None:
    """Limits each later call in this process to `n_threads` cores. 0, the default, allows all."""
    _native.set_thread_limit(whole_number("n_threads", n_threads))


def _texts(value: object) -> list[str]:
    if isinstance(value, os.PathLike):
        return [os.fspath(value)]
    if isinstance(value, Mapping):
        return [f"{key}={','.join(_texts(item))}" for key, item in value.items()]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [text for item in value for text in _texts(item)]
    return [str(value)]


def keywords(options: Mapping[str, object]) -> dict[str, list[str]]:
    return {name: _texts(value) for name, value in options.items() if value is not None}


def _toml_entries(table: Mapping[Any, object]) -> list[str]:
    given = {str(key): value for key, value in table.items() if value is not None}
    return [f"{_toml(key, key)} = {_toml(key, value)}" for key, value in given.items()]


def _toml(key: str, value: object) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(_toml_entries(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_toml(key, item) for item in value) + "]"
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, str | int):
        return json.dumps(value, ensure_ascii=False)
    raise InputError(f"'{key}' is {value!r}. Give a number, a text, a list or a dict.")


def to_toml(recipe: Mapping[str, object]) -> str:
    return "\n".join(_toml_entries(recipe))
