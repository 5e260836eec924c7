// A benchmark's results: one row for each person in each condition.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "ambula/benchmark/spec.h"
#include "ambula/model/validation.h"

namespace ambula {

struct Condition {
  std::string decoder;
  std::string channels;
  Scheme scheme = Scheme::kWithin;
  double amount = 1;

  bool operator==(const Condition&) const = default;
};

// Returns a label for messages, such as "tangent sensorimotor27 within 50%".
std::string describe(const Condition& condition);

struct BenchmarkRow {
  std::string person;
  Condition condition;
  std::optional<Validation> scores;
  size_t n_trials = 0;  // This counts the person's own trials, each of which is tested once.
  bool simulated = false;
  std::string error;  // If there are no scores, this says why.
};

// Returns a tab-separated table with a header line. Missing values are "n/a".
std::string to_tsv(std::span<const BenchmarkRow> rows);

}  // namespace ambula
