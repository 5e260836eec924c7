// Tail probabilities, from Boost.Math.
#pragma once

namespace ambula {

// Each is P(X > x).
double normal_tail(double x);
double student_tail(double x, double degrees);

}  // namespace ambula
