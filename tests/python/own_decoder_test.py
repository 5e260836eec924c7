import numpy as np
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import LinearSVC

import ambula


def test_an_estimator_trains_a_model_whose_code_runs_only_when_allowed(days):
    log_power = FunctionTransformer(lambda windows: np.log(windows.var(axis=2)))
    estimator = make_pipeline(log_power, LinearSVC(class_weight="balanced"))
    model = ambula.train(days[:2], decoder=estimator, channels="central10", rate=1)
    assert model.info["decoder"] == "python:Pipeline.py" and model.training["auc"] > 0.7
    assert "scikit-learn" in model.info["code"][0]["packages"]
    assert not hasattr(estimator[-1], "coef_")
    decisions = ambula.replay(days[2], model, allow_code=True).decisions
    assert np.nanstd(decisions["p_move"]) > 0.05
    with pytest.raises(ambula.InputError, match="allow_code"):
        ambula.replay(days[2], model)
    with pytest.raises(ambula.InputError, match="allow_code"):
        ambula.Loop(model, [channel["name"] for channel in model.info["channels"]], 128)
    with pytest.raises(ambula.InputError, match="allow_code"):
        ambula.evaluate(days[0], recipe={"decoder": {"name": "python:other.py"}})
