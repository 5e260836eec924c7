// Who is in a study's controlled trial, as its log of changes says. study/enrolment.h adds to that.
#pragma once

#include "ambula/design/trial_design.h"

namespace ambula {

// These are the `what` of its entries in the log.
inline constexpr const char* kEnrolChange = "enrol";
inline constexpr const char* kLeaveTrialChange = "leave_trial";
inline constexpr const char* kUnblindChange = "unblind";
inline constexpr const char* kUnblindAllChange = "unblind_all";

struct Enrolment {
  std::string subject;
  std::vector<std::string> levels;  // One for each stratum.
  size_t place = 0;                 // See allocate().
  size_t sequence = 0;              // No page or output may show it while `is_blinded`.
  bool is_blinded = false;
  std::optional<std::string> withdrawal;  // The reason, if they have left the trial.
};

struct ControlledTrial {
  TrialDesign design;
  std::vector<Enrolment> people;  // In the order of their enrolment.
  bool is_blinded = false;        // The design is, and it has not been unblinded for all.
  bool is_amended = false;        // The file has changed since the first enrolment.

  const Enrolment* find(std::string_view subject) const;
};

std::string design_path(const std::string& study);
// The first enrolment keeps a copy of the design here.
std::string first_design_path(const std::string& study);

// Returns nullopt if the study has no trial. Throws an InputError if the design is invalid, or has
// been changed or removed in a way that would change somebody's arm.
std::optional<ControlledTrial> read_trial(const std::string& study);

// Whether the log has an unblinding of this person, or of all if they are not enrolled, as when a
// run was filed under another code. It needs no valid design.
bool has_been_unblinded(const std::string& study, const std::string& subject);

// Returns what load_protocol() takes for a protocol of the design.
std::string protocol_path(const std::string& study, const Prescription& prescription);

}  // namespace ambula
