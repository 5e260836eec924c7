import sys

import mne
import numpy as np
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from safetensors.numpy import save_file
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression

mne.set_log_level("ERROR")
random = np.random.default_rng(1)
out = {}

# Windows [window][channel][sample] of 9 mixed sources, whose strengths depend on the class.
labels = (np.arange(40) % 3 == 0).astype(int)
strengths = np.exp(0.5 * random.normal(size=(40, 9)) + np.outer(labels, np.linspace(-0.5, 0.5, 9)))
sources = strengths[:, :, None] * random.normal(size=(40, 9, 60))
windows = (random.normal(size=(9, 9)) @ sources + 3).astype(np.float32).astype(float)
out["windows"] = windows.transpose(0, 2, 1)
out["labels"] = labels

out["oas"] = Covariances("oas").transform(windows)
space = TangentSpace().fit(out["oas"])
out["mean"] = space.reference_
out["tangent"] = space.transform(out["oas"])
out["mdm_distances"] = MDM().fit(out["oas"], labels).transform(out["oas"])


def logistic(c):
    return LogisticRegression(C=c, class_weight="balanced", solver="newton-cg", tol=1e-12)


out["tangent_probabilities"] = logistic(1).fit(out["tangent"], labels).predict_proba(out["tangent"])

centred = windows - windows.mean(axis=2, keepdims=True)
normalised = centred / np.linalg.norm(centred, axis=(1, 2), keepdims=True)
csp = mne.decoding.CSP(6, component_order="alternate", cov_est="epoch")
csp.fit(normalised, 1 - labels)
out["csp_filters"] = csp.filters_[:6]
variances = (csp.filters_[:6] @ centred).var(axis=2)
shares = np.log(variances / variances.sum(axis=1, keepdims=True))


def lda(n_classes):
    priors = np.full(n_classes, 1 / n_classes)
    return LinearDiscriminantAnalysis("lsqr", shrinkage="auto", priors=priors)


out["fbcsp_probabilities"] = lda(2).fit(shares, labels).predict_proba(shares)

for name, n_classes, n_features in [("binary", 2, 12), ("multi", 4, 12), ("wide", 3, 150)]:
    y = np.minimum(np.arange(90) % 7, n_classes - 1)
    x = random.normal(size=(90, n_features)) + 0.5 * random.normal(size=(n_classes, n_features))[y]
    x = (x + random.normal(size=(90, 1))) * random.uniform(0.2, 3, n_features) + 1
    out[f"{name}.features"] = x
    out[f"{name}.labels"] = y
    out[f"{name}.lda"] = lda(n_classes).fit(x, y).predict_proba(x)
    out[f"{name}.logistic"] = logistic(0.3).fit(x, y).predict_proba(x)

save_file({name: np.ascontiguousarray(array, float) for name, array in out.items()}, sys.argv[1])
