#pragma once

#include "ambula/report/document.h"
#include "ambula/stats/test_result.h"

namespace ambula::report {

// Tests, each with its n and its effect size.
class TestTable {
 public:
  // `effect` names the effect size. A test without a result is only counted.
  void add(const std::string& of, const std::string& test, size_t n, const Tested& result,
           const char* effect);
  void write(std::string_view name, const std::string& caption, Document& document) const;

 private:
  Table table_{{"of", "test", "n", "statistic", "df", "p", "effect", "size"}};
  size_t n_left_out_ = 0;
};

}  // namespace ambula::report
