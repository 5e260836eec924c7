#include "ambula/stats/distributions.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numbers>

namespace ambula {

double normal_tail(double x) { return std::erfc(x / std::numbers::sqrt2) / 2; }

double student_tail(double x, double degrees) {
  return cdf(complement(boost::math::students_t(degrees), x));
}

}  // namespace ambula
