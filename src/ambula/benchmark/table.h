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

std::string describe(const Condition& condition);

struct BenchmarkRow {
  std::string person;
  Condition condition;
  std::optional<Validation> scores;
  size_t n_trials = 0;  // The person's own, each tested once.
  bool simulated = false;
  std::string error;  // Why there are no scores.
};

std::string to_tsv(std::span<const BenchmarkRow> rows);

}  // namespace ambula
