// What to compare, on whom. See docs/comparing.md.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr int kBenchmarkFormatVersion = 1;

// Whose trials train the decoder: the person's own, the others', or the others' and then their own.
enum class Scheme { kWithin, kAcross, kTuneAll, kTuneLastThree };

std::string_view to_string(Scheme scheme);

struct BenchmarkPerson {
  std::string name;
  std::vector<std::string> files;
};

// A decoder on a set of channels.
struct Candidate {
  std::string decoder;
  std::string channels;
  Recipe recipe;

  bool supports(Scheme scheme) const;
};

struct BenchmarkSpec {
  std::vector<BenchmarkPerson> people;
  std::vector<Candidate> candidates;
  std::vector<Scheme> schemes{Scheme::kWithin};
  std::vector<double> amounts{1};  // Shares of the training trials.
};

// Paths count from the file's own folder. An InputError names the line.
BenchmarkSpec load_benchmark_spec(const std::string& path);

}  // namespace ambula
