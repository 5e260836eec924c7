#pragma once

#include "ambula/classify/labels.h"
#include "ambula/classify/linear_classifier.h"

namespace ambula {

// Fits linear discriminant analysis with equal priors, on `features` [example][feature]. With S the
// mean of the classes' shrunk covariances, m_k the mean of class k and m the mean of those, the
// weights of class k are S^-1 (m_k - m). A singular S is inverted by the pseudo-inverse.
LinearClassifier fit_shrinkage_lda(const Matrix& features, const Labels& labels);

// Returns the covariance, [feature][feature], of the rows `members`, whose mean is `mean`. It is
// shrunk towards its diagonal by the rule of Ledoit and Wolf (2004).
Matrix shrunk_class_covariance(const Matrix& features, std::span<const size_t> members,
                               std::span<const double> mean);

}  // namespace ambula
