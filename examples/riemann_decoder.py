"""pyRiemann's tangent space, for `--decoder python:riemann_decoder.py`."""

from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline


def make() -> Pipeline:
    """Its input is [window, channel, sample] in microvolts, from 8 to 30 Hz."""
    return make_pipeline(
        Covariances("oas"),
        TangentSpace(),
        # Most recordings have more rest than imagery.
        LogisticRegression(class_weight="balanced", max_iter=1000),
    )
