#pragma once

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"

namespace ambula {

// Logistic regression on features [example][feature]. Minimises |weights|^2 / 2 plus `c` times the
// class-balanced sum of log losses; biases go free. As in scikit-learn, two classes share one
// weight vector and more are multinomial. An InputError if it cannot converge. `tolerance` is
// of the gradient, beside the size of its terms.
LinearClassifier fit_logistic_regression(const Matrix& features, const Labels& labels, double c,
                                         double tolerance = 1e-9);

}  // namespace ambula
