"""A trained EEGNet as an ONNX graph. Its layers follow src/ambula/decode/eegnet.cc."""

import json
import os
import tomllib
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ambula import _native
from ambula._checks import StrPath, optional_module, warn
from ambula._model import Model, content_of
from ambula._native import InputError

if TYPE_CHECKING:
    from ambula._classifier import Classifier

OPSET = 17
IR_VERSION = 8  # The oldest with that opset, so that older runtimes load the file.
INPUT, OUTPUT = "windows_uv", "probabilities"


class _Chain:
    """Nodes of which each takes the output of the one before."""

    def __init__(self) -> None:
        self.onnx = optional_module("onnx")
        self.nodes: list[Any] = []
        self.constants: list[Any] = []

    def add(self, operator: str, *constants: NDArray[Any], **attributes: Any) -> None:
        name = f"{operator}{len(self.nodes)}"
        inputs = [self.nodes[-1].output[0] if self.nodes else INPUT]
        for values in constants:
            inputs.append(f"{name}.{len(inputs)}")
            narrowed = values.astype(np.float32) if values.dtype.kind == "f" else values
            self.constants.append(self.onnx.numpy_helper.from_array(narrowed, inputs[-1]))
        self.nodes.append(self.onnx.helper.make_node(operator, inputs, [name], name, **attributes))

    def filter_each_map(self, kernels: NDArray[np.float64]) -> None:
        n_maps, n_taps = kernels.shape
        self.add("Conv", kernels[:, None], group=n_maps, pads=[(n_taps - 1) // 2, n_taps // 2])


def _eegnet(arrays: dict[str, NDArray[np.float64]], scaling: str, columns: list[int]) -> _Chain:
    """`columns` gives the network's output for each class."""
    n_classes = len(columns)
    n_maps = len(arrays["norm1.weights"]) // 2
    n_columns = len(arrays["input.gains"])
    chain = _Chain()

    def normalise_and_pool(norm: str, width: int) -> None:
        parts = np.concatenate([arrays[f"{norm}.weights"], arrays[f"{norm}.statistics"]])
        chain.add("BatchNormalization", *parts.reshape(4, n_maps), epsilon=1e-5)
        chain.add("Elu")
        chain.add("AveragePool", kernel_shape=[width], strides=[width])

    chain.add("Reshape", np.array([0, n_columns, -1]))
    if (projection := arrays.get("eyes.projection")) is not None:
        chain.add("Conv", np.kron(np.eye(n_columns // len(projection)), projection)[..., None])
    chain.add("Sub", arrays["input.means_uv"][:, None])
    chain.add("Mul", arrays["input.gains"][:, None])
    if scaling == "window":
        chain.add("InstanceNormalization", np.ones(n_columns), np.zeros(n_columns), epsilon=1e-6)
    chain.add("Conv", arrays["spatial.weights"].reshape(n_maps, n_columns, 1))
    chain.filter_each_map(arrays["temporal.weights"].reshape(n_maps // 2, -1).repeat(2, axis=0))
    normalise_and_pool("norm1", 4)
    chain.filter_each_map(arrays["separable.weights"].reshape(n_maps, -1))
    chain.add("Conv", arrays["pointwise.weights"].reshape(n_maps, n_maps, 1))
    normalise_and_pool("norm2", 8)
    chain.add("Flatten")
    weights, biases = np.split(arrays["head.weights"], [-n_classes])
    chain.add("Gemm", weights.reshape(n_classes, -1)[columns], biases[columns], transB=1)
    chain.add("Softmax")
    chain.nodes[-1].output[0] = OUTPUT
    return chain


def export_onnx(trained: "Model | Classifier | StrPath", path: StrPath) -> None:
    """Writes an EEGNet as an ONNX graph of opset 17.

    The input `windows_uv` is filtered float32 windows, `[window, band, channel, sample]`. The
    output `probabilities` is within 1e-5 of Ambula's. The filters, the integrator and the
    supervisor are not in the graph. Its metadata holds `classes`, `sampling_rate_hz` and the
    recipe's `signal` table, each as JSON.

    Args:
        trained: A `Model`, the path of a model, or a fitted `Classifier`. If the model has a second
            network for walking, only the one for standing is written, with a warning.
        path: The file to write.

    Raises:
        InputError: The decoder is not `eegnet`.
        ModuleNotFoundError: `onnx` is not installed.
        NotFittedError: The `Classifier` has not been fitted.
    """
    if isinstance(trained, Model | str | os.PathLike):
        info = Model(content := content_of(trained)).info
        weights, n_samples = _native.model_weights(content)
        text, classes, rate_hz = info["recipe"], info["classes"], info["sampling_rate_hz"]
        columns = list(range(len(classes)))
    else:
        optional_module("sklearn.utils.validation").check_is_fitted(trained)
        weights, n_samples, text = trained._weights, trained.n_samples_, trained._recipe
        classes, rate_hz = list(map(str, trained.classes_)), trained.sampling_rate_hz_
        columns = trained._columns
    recipe = tomllib.loads(text)
    decoder, signal = recipe["decoder"], recipe["signal"]
    if decoder["name"] != "eegnet":
        raise InputError(f"The decoder is '{decoder['name']}'. Only 'eegnet' can be exported.")
    if "motion" in recipe:
        warn(["Only the model for standing is exported, and not the one for walking."])

    chain = _eegnet(_native.arrays(weights), decoder["scaling"], columns)
    helper, float32 = chain.onnx.helper, chain.onnx.TensorProto.FLOAT
    shape = ["window", len(signal["bands_hz"]), len(signal["channels"]), n_samples]
    graph = helper.make_graph(
        chain.nodes,
        "eegnet",
        [helper.make_tensor_value_info(INPUT, float32, shape)],
        [helper.make_tensor_value_info(OUTPUT, float32, ["window", len(classes)])],
        chain.constants,
    )
    model = helper.make_model(
        graph,
        opset_imports=[helper.make_opsetid("", OPSET)],
        ir_version=IR_VERSION,
        producer_name="ambula",
        producer_version=_native.version(),
    )
    metadata = {"classes": classes, "sampling_rate_hz": rate_hz, "signal": signal}
    helper.set_model_props(model, {key: json.dumps(value) for key, value in metadata.items()})
    chain.onnx.checker.check_model(model, full_check=True)
    _native.write_file(os.fspath(path), model.SerializeToString())
