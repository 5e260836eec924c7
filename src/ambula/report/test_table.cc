#include "ambula/report/test_table.h"

#include <fmt/core.h>

namespace ambula::report {

void TestTable::add(const std::string& of, const std::string& test, size_t n,
                    const OptionalTestResult& result, const char* effect) {
  n_left_out_ += result ? 0 : 1;
  if (!result) return;
  const auto [above, below] = result->degrees;
  const std::string degrees =
      above == 0 ? "–" : rounded(above) + (below == 0 ? "" : ", " + rounded(below));
  table_.rows.push_back({of, test, static_cast<double>(n), result->statistic, degrees,
                         result->p_value, effect, result->effect_size});
}

void TestTable::write(std::string_view name, const std::string& caption, Document& document) const {
  if (table_.rows.empty())
    return document.text("There are too few values, or they vary too little, for any test.");
  document.table(
      name,
      caption +
          (n_left_out_ == 0
               ? ""
               : fmt::format(" Tests left out, for too few or too equal values: {}.", n_left_out_)),
      table_);
}

}  // namespace ambula::report
