import itertools
import sys

import numpy as np
from safetensors.numpy import save_file
from sklearn import metrics

rng = np.random.default_rng(1)
out = {}
for n in (2, 4):
    labels = rng.choice(n, 200, p=np.arange(1, n + 1) / sum(range(n + 1)))
    votes = rng.integers(1, 4, (200, n)) + np.eye(n)[labels]  # Few values, so many ties.
    probabilities = votes / votes.sum(1, keepdims=True)
    predicted = probabilities.argmax(1)
    scores = [
        metrics.balanced_accuracy_score(labels, predicted),
        metrics.f1_score(labels, predicted, average="binary" if n == 2 else "macro"),
        metrics.roc_auc_score(
            labels, probabilities[:, 1] if n == 2 else probabilities, multi_class="ovr"
        ),
    ]
    out |= {
        f"labels{n}": labels,
        f"predicted{n}": predicted,
        f"probabilities{n}": probabilities,
        f"scores{n}": scores,
    }

# The exact p-value, from every order within each of two groups.
labels = [0, 0, 0, 1, 1, 0, 1, 1, 1, 1]
predicted = [0, 0, 1, 1, 0, 0, 1, 1, 1, 0]
orders = itertools.product(
    set(itertools.permutations(labels[:5])), set(itertools.permutations(labels[5:]))
)
null = np.array([metrics.balanced_accuracy_score(a + b, predicted) for a, b in orders])
exact = np.mean(null >= metrics.balanced_accuracy_score(labels, predicted) - 1e-9)
out |= {"labels": labels, "predicted": predicted, "groups": [7] * 5 + [3] * 5, "p": [exact]}

out["durations"] = rng.lognormal(0, 2, 1001)
out["q"] = [0, 0.0137, 0.5, 0.9999, 1]
out["linear"] = np.quantile(out["durations"], out["q"])
out["ranked"] = np.quantile(out["durations"], out["q"], method="inverted_cdf")
save_file({name: np.array(value, float) for name, value in out.items()}, sys.argv[1])
