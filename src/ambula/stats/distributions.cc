#include "ambula/stats/distributions.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numbers>

namespace ambula {

double normal_tail(double x) { return std::erfc(x / std::numbers::sqrt2) / 2; }

double student_quantile(double probability, double degrees) {
  return boost::math::quantile(boost::math::students_t(degrees), probability);
}

double binomial_tail(double n_hits, double n_trials, double chance) {
  return n_hits == 0 ? 1 : boost::math::ibeta(n_hits, n_trials - n_hits + 1, chance);
}

double fisher_tail(double x, double degrees_above, double degrees_below) {
  return boost::math::ibeta(degrees_below / 2, degrees_above / 2,
                            degrees_below / (degrees_below + degrees_above * x));
}

double chi_squared_tail(double x, double degrees) {
  return x <= 0 ? 1 : boost::math::gamma_q(degrees / 2, x / 2);
}

std::array<double, 2> poisson_interval(double count) {
  return {count == 0 ? 0 : boost::math::gamma_p_inv(count, 0.025),
          boost::math::gamma_p_inv(count + 1, 0.975)};
}

double normal_quantile(double probability) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * probability);
}

double student_tail(double x, double degrees) {
  return cdf(complement(boost::math::students_t(degrees), x));
}

}  // namespace ambula
