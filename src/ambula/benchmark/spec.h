// Describes which decoders a benchmark compares, and on whose recordings. See docs/comparing.md.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ambula/io/recording.h"
#include "ambula/recipe/recipe.h"

namespace ambula {

inline constexpr int kBenchmarkFormatVersion = 1;

// The scheme says whose trials train the decoder. kWithin uses the person's own, and kAcross
// everyone else's. The other two train on everyone else's, and then tune all of the layers, or the
// last three, on the person's own.
enum class Scheme { kWithin, kAcross, kTuneAll, kTuneLastThree };

std::string_view to_string(Scheme scheme);

struct BenchmarkPerson {
  std::string name;
  std::vector<std::string> files;
};

// A candidate is a decoder on a set of channels. The two strings label it in the results.
struct Candidate {
  std::string decoder;
  std::string channels;
  Recipe recipe;

  // Returns false for a tuning scheme if the decoder cannot be tuned.
  bool supports(Scheme scheme) const;
};

struct BenchmarkSpec {
  std::vector<BenchmarkPerson> people;
  std::vector<Candidate> candidates;
  std::vector<Scheme> schemes{Scheme::kWithin};
  std::vector<double> amounts{1};  // Each is a share of the training trials, in (0, 1].
};

// Reads a spec from a TOML file, whose paths are relative to its own folder. Throws an InputError
// that names the file and the line of any mistake.
BenchmarkSpec load_benchmark_spec(const std::string& path);

// Returns a spec that scores each person of a BIDS folder on their own runs. `decoders` may be
// empty, for the recipe's own.
BenchmarkSpec benchmark_of_folder(const std::string& folder, const RunChoice& runs,
                                  const Recipe& recipe, std::span<const std::string> decoders);

}  // namespace ambula
