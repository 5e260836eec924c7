import itertools
import sys

import numpy as np
from safetensors.numpy import save_file
from sklearn import metrics

rng = np.random.default_rng(1)
arrays = {}
for n_classes in (2, 3, 4):
    weights = np.arange(1, n_classes + 1)
    labels = rng.choice(n_classes, 90, p=weights / weights.sum())
    # Few distinct votes make many ties.
    votes = rng.integers(1, 4, (90, n_classes)) + np.eye(n_classes)[labels]
    probabilities = votes / votes.sum(axis=1, keepdims=True)
    predicted = probabilities.argmax(axis=1)
    binary = n_classes == 2
    arrays[f"labels{n_classes}"] = labels
    arrays[f"predicted{n_classes}"] = predicted
    arrays[f"probabilities{n_classes}"] = probabilities
    arrays[f"scores{n_classes}"] = [
        metrics.balanced_accuracy_score(labels, predicted),
        metrics.f1_score(labels, predicted, average="binary" if binary else "macro"),
        metrics.roc_auc_score(
            labels, probabilities[:, 1] if binary else probabilities, multi_class="ovr"
        ),
    ]

# The exact p-value, from every distinct order within two groups.
first, second = (0, 0, 1, 2), (0, 1, 1, 1, 2)
predicted = (0, 1, 1, 0, 2, 1, 1, 0, 2)
orders = itertools.product(set(itertools.permutations(first)), set(itertools.permutations(second)))
scores = np.array([metrics.balanced_accuracy_score(a + b, predicted) for a, b in orders])
observed = metrics.balanced_accuracy_score(first + second, predicted)
arrays["grouped labels"] = first + second
arrays["grouped predicted"] = predicted
arrays["groups"] = [7] * len(first) + [3] * len(second)
arrays["p"] = [np.mean(scores >= observed - 1e-12)]

arrays["durations"] = rng.lognormal(0, 2, 1000)
shares = np.arange(17) / 16
arrays["quantiles"] = np.quantile(arrays["durations"], shares)
arrays["ranked"] = np.quantile(arrays["durations"], shares, method="inverted_cdf")
save_file({name: np.array(x, float) for name, x in arrays.items()}, sys.argv[1])
