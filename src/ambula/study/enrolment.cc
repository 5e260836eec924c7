#include "ambula/study/enrolment.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/design/allocation.h"
#include "ambula/io/change_log.h"
#include "ambula/io/checksums.h"
#include "ambula/io/study.h"
#include "ambula/io/study_lock.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/session/yoke.h"
#include "ambula/study/groups.h"
#include "ambula/study/trial_outcome.h"

namespace ambula {
namespace {

ControlledTrial require_trial(const std::string& study) {
  std::optional<ControlledTrial> trial = read_trial(study);
  if (!trial)
    fail("The study has no controlled trial. Write its design in {}.", design_path(study));
  return *std::move(trial);
}

void check_protocols(const std::string& study, const TrialDesign& design) {
  const auto load = [&](const Prescription& prescription) {
    return load_protocol(protocol_path(study, prescription), prescription.settings);
  };
  for (const Visit& visit : design.visits) each(visit.protocols, load);
  for (const Arm& arm : design.arms) {
    const std::vector<Protocol> protocols = each(arm.protocols, load);
    if (!arm.sham) continue;
    if (std::ranges::none_of(protocols, &Protocol::is_therapy))
      fail("the arm '{}' is a sham, and has no protocol of therapy. Add one.", arm.name);
    for (const Protocol& protocol : protocols) {
      if (protocol.is_therapy()) order_of_catches(protocol, 0);
    }
  }
}

std::vector<std::string> levels_of(const EnrolmentRequest& request, const TrialDesign& design) {
  std::map<std::string, std::string> given;
  for (const auto& [name, level] : request.strata) given[lower_case(trim(name))] = trim(level);
  std::vector<std::string> levels;
  for (const Stratum& stratum : design.strata) {
    const auto level = given.extract(lower_case(stratum.name));
    if (!level || level.mapped().empty())
      fail("The allocation needs this person's {}. Give one of: {}.", stratum.name,
           join(stratum.levels));
    const std::vector<std::string_view> known(stratum.levels.begin(), stratum.levels.end());
    levels.push_back(stratum.levels[choose(stratum.name, level.mapped(), known)]);
  }
  if (!given.empty()) fail("The design has no stratum '{}'. Leave it out.", given.begin()->first);
  return levels;
}

// Places are stored, so that no later merging or correction of the log can change an arm.
size_t next_place(const ControlledTrial& trial, const std::vector<std::string>& levels) {
  size_t place = 0;
  for (const Enrolment& person : trial.people) {
    if (person.levels == levels) place = std::max(place, person.place + 1);
  }
  return place;
}

const Enrolment& require_enrolled(const ControlledTrial& trial, const std::string& subject) {
  const Enrolment* person = trial.find(subject);
  if (person == nullptr) fail("{} is not enrolled in the trial. Check the code.", subject);
  return *person;
}

std::string checked_reason(const std::string& reason) {
  if (trim(reason).empty()) fail("The reason is empty. Write a few words, for the log.");
  return std::string(trim(reason));
}

void write_groups(const TrialDesign& design, const std::string& subject, size_t sequence,
                  StudyChange& change) {
  participant_rows(change).set("sub-" + subject, "group", design.name_of_sequence(sequence));
  if (!design.is_crossover) return;
  NamedRows sessions = session_rows(change, subject);
  for (const Visit& visit : design.visits) {
    if (visit.period)
      sessions.set("ses-" + visit.name, "group", design.arm_in(sequence, *visit.period).name);
  }
}

}  // namespace

ControlledTrial read_checked_trial(const std::string& study) {
  ControlledTrial trial = require_trial(study);
  with_context(design_path(study), [&] {
    check_protocols(study, trial.design);
    require_measurable(study, trial.design);
  });
  return trial;
}

void enrol(const std::string& study, const EnrolmentRequest& request) {
  const std::string subject = bids_label(request.subject, "sub", "The participant's code");
  const std::string side(trim(request.affected_side));
  if (!side.empty()) choose("The affected side", side, kAffectedSides);
  levels_of(request, read_checked_trial(study).design);
  if (const std::string similar = similar_subject(study, subject); !similar.empty())
    fail("The study has {} already. Enrol that code, or first set up {} as another person.",
         similar, subject);
  const StudyLock lock(study);
  const ControlledTrial trial = require_trial(study);
  if (trial.find(subject) != nullptr) fail("{} is enrolled already.", subject);
  if (trial.design.is_blinded && !trial.is_blinded)
    fail("The trial has been unblinded, so it takes no more people.");
  add_subject(study, subject);
  StudyChange change(study);
  if (const std::string first = first_design_path(study); !filesystem::exists(first)) {
    change.write(first, read_file(design_path(study)));
    change.add_to_inventory(first, checksum_of(change.read(first)));
  }
  const std::vector<std::string> levels = levels_of(request, trial.design);
  const size_t place = next_place(trial, levels);
  Json strata = Json::object();
  for (size_t s = 0; s < levels.size(); ++s) strata[trial.design.strata[s].name] = levels[s];
  change.log(kEnrolChange, {{"subject", subject}, {"strata", strata}, {"place", place}});
  if (!side.empty())
    participant_rows(change).set("sub-" + subject, "affected_side", lower_case(side));
  if (!trial.is_blinded)
    write_groups(trial.design, subject, allocate(trial.design, levels, place), change);
  change.commit();
}

void withdraw_from_trial(const std::string& study, const std::string& subject,
                         const std::string& reason) {
  const StudyLock lock(study);
  const ControlledTrial trial = require_trial(study);
  if (require_enrolled(trial, subject).withdrawal) fail("{} has withdrawn already.", subject);
  log_change(study, kLeaveTrialChange, {{"subject", subject}, {"reason", checked_reason(reason)}});
}

// Each person gets an entry, so that a merge with a site that is still blinded unblinds nobody
// there.
void unblind(const std::string& study, const std::string& subject, const std::string& reason) {
  const std::string why = checked_reason(reason);
  StudyChange change(study);
  const ControlledTrial trial = require_trial(study);
  if (!(subject.empty() ? trial.is_blinded : require_enrolled(trial, subject).is_blinded))
    fail("{} is not blinded.", subject.empty() ? "The trial" : subject);
  for (const Enrolment& person : trial.people) {
    if (!person.is_blinded || (!subject.empty() && person.subject != subject)) continue;
    change.log(kUnblindChange, {{"subject", person.subject}, {"reason", why}});
    write_groups(trial.design, person.subject, person.sequence, change);
  }
  if (subject.empty()) change.log(kUnblindAllChange, {{"reason", why}});
  change.commit();
}

}  // namespace ambula
