// A controlled trial's design, as the study's code/trial.toml gives it. See docs/trials.md.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/therapy/sham.h"

namespace ambula {

inline constexpr int kTrialDesignVersion = 1;

// A protocol with the options that the design gives it.
struct Prescription {
  std::string protocol;               // A shipped one's name, or a path from the study's folder.
  std::vector<std::string> settings;  // Each is "NAME=VALUE". They are sorted.

  bool operator==(const Prescription&) const = default;
};

struct Arm {
  std::string name;
  std::vector<Prescription> protocols;
  std::optional<ShamOptions> sham;  // If set, the arm's therapy is a sham.
};

// A visit's name is the label of its session.
struct Visit {
  std::string name;
  // A visit of treatment has its period, from 0, and the arm's protocols. Any other is one of
  // assessment, and has its own.
  std::optional<size_t> period;
  std::vector<Prescription> protocols;
};

// Something that the arms are balanced for, such as the site.
struct Stratum {
  std::string name;
  std::vector<std::string> levels;

  bool operator==(const Stratum&) const = default;
};

// The visits at which a period's outcome and its baseline are measured.
struct OutcomeVisits {
  std::string baseline;  // It is empty if the period has no assessment of its own before it.
  std::string outcome;
};

struct TrialDesign {
  bool is_crossover = false;
  bool is_blinded = true;
  uint64_t seed = 0;
  std::vector<size_t> block_sizes;
  std::vector<Stratum> strata;
  std::vector<Arm> arms;  // The last is the control.
  std::vector<Visit> visits;
  // The primary outcome is this score of this instrument or protocol.
  std::string outcome_source;
  std::string outcome_score;
  std::vector<OutcomeVisits> outcome_visits;  // One for each period.

  const Visit* find_visit(std::string_view name) const;
  // A person is allocated to a sequence, which is the index of their first arm.
  const Arm& arm_in(size_t sequence, size_t period) const;
  // Returns the arm's name, or in a crossover the two names in their order.
  std::string name_of_sequence(size_t sequence) const;
};

// Throws an InputError that names `source` and the line, unless the design is valid.
TrialDesign parse_trial_design(std::string_view toml, const std::string& source);

}  // namespace ambula
