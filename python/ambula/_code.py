"""An estimator as a decoder. It takes the road of `python:FILE.py`, through a temporary file."""

import base64
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ambula import _native
from ambula._native import InputError

FILE = """import base64
import pickle


def make():
    return pickle.loads(base64.b64decode({!r}))
"""


def use_this_python() -> None:
    """A decoder's process then finds the modules that this one does."""
    _native.use_interpreter(sys.executable, [os.path.abspath(folder) for folder in sys.path])


def _pickled(estimator: object) -> bytes:
    from sklearn.base import clone

    unfitted = clone(estimator, safe=False)
    try:
        import cloudpickle
    except ImportError:
        content = pickle.dumps(unfitted)
        if b"__main__" in content:
            raise InputError(
                "The estimator uses a class or a function of this script, which another process "
                "cannot import. Run `pip install cloudpickle`, or move it to a module."
            ) from None
        return content
    return bytes(cloudpickle.dumps(unfitted))


@contextmanager
def decoder_names(decoder: Any) -> Iterator[Any]:
    """Gives `decoder` with each estimator replaced by the name of a file, which lasts meanwhile."""
    use_this_python()
    given = list(decoder) if isinstance(decoder, list | tuple) else [decoder]
    if not any(hasattr(one, "fit") for one in given):
        yield decoder
        return
    with TemporaryDirectory() as folder:
        for place, one in enumerate(given):
            if hasattr(one, "fit"):
                number = f"-{place + 1}" if len(given) > 1 else ""
                path = Path(folder, f"{type(one).__name__}{number}.py")
                path.write_text(FILE.format(base64.b64encode(_pickled(one))))
                given[place] = f"python:{path}"
        yield given
