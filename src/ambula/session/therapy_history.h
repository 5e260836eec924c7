// Which model a person's next run of therapy starts from. It follows from the study's runs alone,
// so an exclusion or a corrected code changes it with no further step.
#pragma once

#include <optional>

#include "ambula/io/study.h"
#include "ambula/therapy/therapy_model.h"

namespace ambula {

// The log has this note if the run was given its model, in place of the person's own.
inline constexpr const char* kGivenModelNote = "given_model";
// This one identifies the run among the person's, whatever its files are renamed to.
inline constexpr const char* kTherapyRunNote = "therapy_run";

struct TherapyHistory {
  std::optional<TherapyModel> model;  // It is unset if no run counts.
  std::string lineage;                // Of the runs that count.
  std::vector<std::string> warnings;
};

// Returns what the person's runs of therapy have taught, in order. Excluded runs do not count, and
// simulated and real runs never mix. Usually that is the last run's stored model. After an
// exclusion, the later runs are replayed from the last model that still holds, which can take a
// few seconds for each. Throws an InputError if such a run cannot be read.
TherapyHistory therapy_history(const std::string& study, const std::string& subject,
                               bool simulated);

std::string lineage_after(const std::string& lineage, const std::string& run_id);

}  // namespace ambula
