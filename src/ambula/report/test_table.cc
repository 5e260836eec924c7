#include "ambula/report/test_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/stats/estimates.h"

namespace ambula::report {

void TestTable::add(const std::string& of, const std::string& test, size_t n,
                    const OptionalTestResult& result, const char* effect) {
  n_left_out_ += result ? 0 : 1;
  if (!result) return;
  const auto [above, below] = result->degrees;
  const std::string degrees =
      above == 0 ? "–" : rounded(above) + (below == 0 ? "" : ", " + rounded(below));
  table_.rows.push_back({of, test, static_cast<double>(n), result->statistic, degrees,
                         result->p_value, effect, result->effect_size, NAN, NAN, NAN});
}

void TestTable::add_estimate(const std::string& of, const std::string& test, size_t n,
                             const std::optional<MeanEstimate>& estimate, const char* effect) {
  if (!estimate) return add(of, test, n, {}, effect);
  add(of, test, n, estimate->test, effect);
  std::ranges::copy(std::array{estimate->value, estimate->low, estimate->high},
                    table_.rows.back().end() - 3);
}

void TestTable::write(std::string_view name, const std::string& caption, Document& document) const {
  if (table_.rows.empty())
    return document.text("There are too few values, or they vary too little, for any test.");
  document.exploratory(
      name,
      caption +
          (n_left_out_ == 0
               ? ""
               : fmt::format(" Tests left out, for too few or too equal values: {}.", n_left_out_)),
      table_);
}

}  // namespace ambula::report
