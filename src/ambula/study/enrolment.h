// Changes who is in a study's controlled trial. Each function adds an entry to the log of changes,
// and throws an InputError, with nothing changed, for what the trial does not allow.
#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>

#include "ambula/design/controlled_trial.h"

namespace ambula {

inline constexpr std::array<std::string_view, 3> kAffectedSides{"left", "right", "both"};

// Like read_trial(), and also throws if there is no trial, or if a protocol or the outcome of its
// design is unusable.
ControlledTrial read_checked_trial(const std::string& study);

struct EnrolmentRequest {
  std::string subject;
  std::map<std::string, std::string> strata;  // The person's level in each, by its name.
  std::string affected_side;                  // It may be empty.
};

// Allocates the person, for good. Only in a trial that is not blinded do they get their group.
void enrol(const std::string& study, const EnrolmentRequest& request);

// The person has no more treatments. They stay in the analysis, and can still be assessed.
void withdraw_from_trial(const std::string& study, const std::string& subject,
                         const std::string& reason);

// An empty `subject` means all, after which nobody can be enrolled. The arms become the groups of
// participants.tsv, or in a crossover those of the sessions.
void unblind(const std::string& study, const std::string& subject, const std::string& reason);

}  // namespace ambula
