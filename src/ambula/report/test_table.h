#pragma once

#include "ambula/report/document.h"
#include "ambula/stats/test_result.h"

namespace ambula {
struct MeanEstimate;
}

namespace ambula::report {

// Collects statistical tests into a table, each with its sample size and its effect size.
class TestTable {
 public:
  // `of` says what was tested, and `effect` names the effect size. A test without a result gets no
  // row, and the caption says how many such tests there were.
  void add(const std::string& of, const std::string& test, size_t n,
           const OptionalTestResult& result, const char* effect);
  // Adds a t test, with what it estimates and that estimate's interval.
  void add_estimate(const std::string& of, const std::string& test, size_t n,
                    const std::optional<MeanEstimate>& estimate, const char* effect = "d");
  // The table is an exploratory one of the document.
  void write(std::string_view name, const std::string& caption, Document& document) const;

 private:
  Table table_{{"of", "test", "n", "statistic", "df", "p", "effect", "size", "estimate", "ci_low",
                "ci_high"}};
  size_t n_left_out_ = 0;
};

}  // namespace ambula::report
