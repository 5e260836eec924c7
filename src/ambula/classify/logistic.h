#pragma once

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"

namespace ambula {

// Fits L2-regularised logistic regression on `features` [example][feature]. It minimises
//   |weights|^2 / 2 + c * sum_i labels.balanced_weight(i) * log_loss_i,
// so the biases are not penalised, and a lower `c` regularises more. As in scikit-learn, two
// classes share one weight vector, which is row 1 of the result, and more are multinomial.
//
// It stops when the gradient's length is at most `tolerance` times the summed size of the examples'
// terms in it. Throws an InputError if it does not converge.
LinearClassifier fit_logistic_regression(const Matrix& features, const Labels& labels, double c,
                                         double tolerance = 1e-9);

}  // namespace ambula
