"""Serves a lab's classifier to Ambula. It is compiled into the program; see python_process.h.

It forks at once. The child runs the lab's code. The parent runs none, so it can always end the
child and all that the child started, however Ambula itself ended.
"""

import contextlib
import ctypes
import faulthandler
import inspect
import json
import linecache
import os
import pickle
import random
import signal
import struct
import sys
import threading
import traceback
import types
from pathlib import Path
from typing import Any

CHANNEL, LIFELINE = 3, 4
HEADER = struct.Struct("<QQ")
MODULE = "ambula_decoder"
PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER = 1, 36


class Refusal(Exception):
    """The classifier broke its contract, so there is no line of its own to point to."""


class Host:
    """Each public method is a request. It takes the request's bytes and returns the reply's."""

    def open(self, data: bytes, file: str, path: list[str]) -> bytes:
        sys.path[:0] = [folder for folder in path if folder not in sys.path]
        # Tracebacks quote these lines, and not whatever a file of that name holds now.
        lines = data.decode(errors="replace").splitlines(keepends=True)
        linecache.cache[file] = (len(data), None, lines, file)
        self._module = sys.modules[MODULE] = types.ModuleType(MODULE)
        self._module.__file__ = file
        exec(compile(data, file, "exec"), vars(self._module))
        if not callable(getattr(self._module, "make", None)):
            raise Refusal("It has no function make(). Add one that returns a classifier.")
        return b""

    def fit(self, data: bytes, spec: dict[str, Any], labels: list[int], seed: int) -> bytes:
        import numpy as np

        self._spec = spec
        random.seed(seed)
        np.random.seed(seed)
        if "torch" in sys.modules:
            sys.modules["torch"].manual_seed(seed)
        known = {name: spec[name] for name in ("channels", "sampling_rate_hz", "n_classes")}
        wanted = inspect.signature(self._module.make).parameters
        self._classifier = self._module.make(**{k: v for k, v in known.items() if k in wanted})
        if not hasattr(self._classifier, "fit"):
            raise Refusal(f"make() gave {self._classifier!r}. Return a scikit-learn classifier.")
        self._classifier.fit(self._windows(data), np.array(labels))
        return b""

    def predict(self, data: bytes) -> bytes:
        import numpy as np

        n_classes = self._spec["n_classes"]
        found = np.asarray(self._probabilities(self._windows(data)), dtype=float)
        if found.shape != (1, n_classes):
            raise Refusal(
                f"It gave the shape {found.shape} for one window. predict_proba must give "
                f"(1, {n_classes})."
            )
        values = found[0].tolist()
        if not (all(value >= 0 for value in values) and abs(sum(values) - 1) < 1e-3):
            raise Refusal(
                f"It gave {values}. predict_proba must give numbers from 0 to 1 that sum to 1, and "
                "never NaN."
            )
        by_label = dict(zip(getattr(self._classifier, "classes_", range(n_classes)), values))  # noqa: B905
        return struct.pack(f"<{n_classes}d", *(by_label[k] / sum(values) for k in range(n_classes)))

    def save(self, data: bytes) -> bytes:
        try:
            import cloudpickle  # It also stores lambdas, and the classes of a notebook.
        except ImportError:
            return pickle.dumps(self._classifier)
        return bytes(cloudpickle.dumps(self._classifier))

    def load(self, data: bytes, spec: dict[str, Any]) -> bytes:
        self._spec = spec
        self._classifier = pickle.loads(data)
        return b""

    def packages(self, data: bytes) -> bytes:
        """Gives a line "NAME VERSION" for Python, and for each package that has been imported."""
        from importlib.metadata import packages_distributions

        owners = packages_distributions()
        names = {name for module in list(sys.modules) for name in owners.get(module, [])}
        return self.versions("\n".join(["python", *sorted(names)]).encode())

    def versions(self, data: bytes) -> bytes:
        """Gives those lines again, with the versions that are installed here."""
        from importlib.metadata import PackageNotFoundError, version

        def installed(name: str) -> str:
            try:
                return "{}.{}".format(*sys.version_info) if name == "python" else version(name)
            except PackageNotFoundError:
                return "none"

        names = [line.split()[0] for line in data.decode().splitlines()]
        return "\n".join(f"{name} {installed(name)}" for name in names).encode()

    def _windows(self, data: bytes) -> Any:
        """Turns [window, sample, column] into [window, column, sample]."""
        import numpy as np

        frames = np.frombuffer(data, "<f4").reshape(-1, *self._spec["shape"])
        return np.ascontiguousarray(frames.transpose(0, 2, 1), dtype=float)

    def _probabilities(self, windows: Any) -> Any:
        import numpy as np

        classifier = self._classifier
        if hasattr(classifier, "predict_proba"):
            return classifier.predict_proba(windows)
        if not hasattr(classifier, "decision_function"):
            return np.eye(self._spec["n_classes"])[classifier.predict(windows)]
        scores = np.asarray(classifier.decision_function(windows), dtype=float)
        if scores.ndim == 1:
            scores = np.column_stack([np.zeros_like(scores), scores])
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)


def describe(error: BaseException) -> str:
    if isinstance(error, Refusal):
        return str(error)
    trace = error.__traceback__
    while trace is not None and trace.tb_frame.f_globals is globals():
        trace = trace.tb_next
    text = "".join(traceback.format_exception(type(error), error, trace)).strip()
    if isinstance(error, ImportError):
        text += f"\nInstall it for {sys.executable}, or name another Python in AMBULA_PYTHON."
    return text


def serve() -> None:
    # Ambula fits several folds at once, and one window is too little work to share.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    faulthandler.enable(LIFELINE)
    faulthandler.register(signal.SIGUSR1, LIFELINE)
    host = Host()
    with open(CHANNEL, "rb") as requests, open(CHANNEL, "wb", closefd=False) as replies:
        while header := requests.read(HEADER.size):
            n_text, n_data = HEADER.unpack(header)
            fields = json.loads(requests.read(n_text))
            data = requests.read(n_data)
            try:
                problem, answer = b"", getattr(host, fields.pop("do"))(data, **fields)
            except BaseException as error:  # Even sys.exit() has a traceback worth showing.
                problem, answer = describe(error).encode(errors="replace"), b""
            replies.write(HEADER.pack(len(problem), len(answer)) + problem + answer)
            replies.flush()


def obey_ambula(worker: int) -> None:
    """Each byte asks where the worker is. The end of the line means that Ambula is done or dead."""
    with contextlib.suppress(OSError):
        while os.read(LIFELINE, 1):
            os.kill(worker, signal.SIGUSR1)
    with contextlib.suppress(OSError):
        os.kill(worker, signal.SIGKILL)


def end_orphans() -> None:
    """A subreaper inherits each orphan, even one that has left the session."""
    with contextlib.suppress(ChildProcessError):
        while True:
            os.waitpid(-1, os.WNOHANG)
            for pid in filter(str.isdigit, os.listdir("/proc")):
                with contextlib.suppress(OSError):
                    status = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
                    if status and int(status[1]) == os.getpid():
                        os.kill(int(pid), signal.SIGKILL)
                        os.waitpid(int(pid), 0)


def guard(worker: int) -> None:
    os.close(CHANNEL)
    threading.Thread(target=obey_ambula, args=[worker], daemon=True).start()
    pid, status = os.wait()
    while pid != worker:
        pid, status = os.wait()
    code = os.waitstatus_to_exitcode(status)
    ending = f"Exit status {code}." if code >= 0 else f"Signal: {signal.strsignal(-code)}."
    with contextlib.suppress(OSError):
        os.write(LIFELINE, f"{ending}\n".encode())
    end_orphans()


def main() -> None:
    for descriptor in (CHANNEL, LIFELINE):
        os.set_inheritable(descriptor, False)
    prctl = ctypes.CDLL(None).prctl
    prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    if worker := os.fork():
        guard(worker)
    else:
        prctl(PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        with contextlib.suppress(OSError):
            serve()
    os._exit(0)  # No thread or exit handler of the lab's may keep the process alive.


if __name__ == "__main__":
    main()
