"""A small network that decides in ONNX Runtime, for `--decoder python:onnx_decoder.py`.

scikit-learn trains it here, so that the example needs no PyTorch. To use a network of your own,
replace `fit`: it need only leave the bytes of an ONNX file in `graph_`.
"""

from functools import lru_cache
from typing import Any, Self

import numpy as np
import onnxruntime
from onnx import numpy_helper, parser
from sklearn.neural_network import MLPClassifier

# Each channel's log power, a hidden layer, and a softmax over the classes.
GRAPH = """
<ir_version: 8, opset_import: ["": 17]>
network (float[window, channel, sample] uv) => (float[window, class] p) {
    squares = Mul(uv, uv)
    power = ReduceMean<axes = [2], keepdims = 0>(squares)
    log_power = Log(power)
    features = Sub(log_power, centre)
    sums = Gemm(features, w1, b1)
    hidden = Relu(sums)
    scores = Gemm(hidden, w2, b2)
    p = Softmax(scores)
}
"""


@lru_cache(maxsize=1)
def session_of(graph: bytes) -> Any:
    """A session cannot be pickled, so the classifier keeps only the bytes."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


class Network:
    def fit(self, windows_uv: Any, labels: Any) -> Self:
        features = np.log(np.mean(windows_uv**2, axis=2))
        centre = features.mean(axis=0)
        network = MLPClassifier([16], alpha=1, solver="lbfgs", tol=1e-2, max_iter=500)
        network.fit(features - centre, labels)
        (w1, w2), (b1, b2) = network.coefs_, network.intercepts_
        if len(b2) == 1:  # Of two classes, scikit-learn scores only the second.
            w2, b2 = np.hstack([0 * w2, w2]), np.hstack([0, b2])
        model = parser.parse_model(GRAPH)
        for name, values in {"centre": centre, "w1": w1, "b1": b1, "w2": w2, "b2": b2}.items():
            model.graph.initializer.append(numpy_helper.from_array(values.astype("f4"), name))
        self.graph_ = model.SerializeToString()
        return self

    def predict_proba(self, windows_uv: Any) -> Any:
        return session_of(self.graph_).run(None, {"uv": windows_uv.astype("f4")})[0]


def make() -> Network:
    return Network()
