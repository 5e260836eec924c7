"""Model files."""

import json
import os
from typing import Any

from ambula import _native
from ambula._checks import PICKLE_VERSION, StrPath, require_pickle_version


class Model:
    """A trained model. You usually get one from `train` or `load_model`.

    Args:
        content: The bytes of a model's file, which `bytes(model)` returns again. See
            docs/models.md#the-file.

    Attributes:
        info: What `ambula info --json` gives. See docs/commands.md#json.
        training: What `ambula train --json` gives, or `None` for a model that was loaded.

    Raises:
        TypeError: `content` is not `bytes`.
        InputError: The bytes are not a valid model.
    """

    def __init__(self, content: bytes, training: dict[str, Any] | None = None) -> None:
        if not isinstance(content, bytes):
            raise TypeError("Model takes a file's bytes. For a path, use load_model.")
        self._content = content
        self.info: dict[str, Any] = json.loads(_native.describe_model(content))
        self.training = training

    def save(self, path: StrPath) -> None:
        """Writes the model's file to `path`."""
        _native.write_file(os.fspath(path), self._content)

    def __bytes__(self) -> bytes:
        return self._content

    def __repr__(self) -> str:
        return (
            f"<Model: {self.info['decoder']} on {len(self.info['channels'])} channels, "
            f"for {', '.join(self.info['classes'])}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"pickle_version": PICKLE_VERSION, "content": bytes(self), "training": self.training}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Model.__init__(self, **require_pickle_version(state))


def load_model(path: StrPath) -> Model:
    """Reads the model's file at `path`, which runs no code.

    Raises:
        InputError: The file is not a model, is damaged, or has a format version that this release
            does not read.
    """
    return Model(_native.read_model(os.fspath(path)))


def content_of(model: Model | StrPath) -> bytes:
    return bytes(model) if isinstance(model, Model) else _native.read_model(os.fspath(model))
