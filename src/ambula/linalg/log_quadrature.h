// A rational function that is within 1e-4 of log x, for x from 1e-5 to 1:
//   log x = constant - the sum of weights[k] / (x + shifts[k]).
#pragma once

#include <array>
#include <cstddef>

namespace ambula {

struct LogQuadrature {
  static constexpr size_t kPoles = 12;

  std::array<float, kPoles> shifts{};
  std::array<float, kPoles> weights{};
  float constant = 0;
};

const LogQuadrature& log_quadrature();

}  // namespace ambula
