#pragma once

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"

namespace ambula {

// Linear discriminant analysis with equal priors, on features [example][feature]. Each class's
// covariance is shrunk towards its diagonal by the rule of Ledoit and Wolf (2004).
LinearClassifier fit_shrinkage_lda(const Matrix& features, const Labels& labels);

// That shrunk covariance, of the rows `members`.
Matrix shrunk_class_covariance(const Matrix& features, std::span<const size_t> members,
                               std::span<const double> mean);

}  // namespace ambula
