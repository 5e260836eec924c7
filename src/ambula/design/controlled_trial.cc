#include "ambula/design/controlled_trial.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/design/allocation.h"
#include "ambula/io/change_log.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"

namespace ambula {
namespace {

namespace fs = filesystem;

bool is_about(const Json& change, const char* what, const std::string& subject) {
  return change["what"] == what && text_in(change, "subject") == subject;
}

Enrolment enrolment_in(const Json& change, const TrialDesign& design) {
  Enrolment person{.subject = change.at("subject"), .is_blinded = design.is_blinded};
  for (const Stratum& stratum : design.strata)
    person.levels.push_back(change.at("strata").at(stratum.name));
  person.place = change.at("place");
  person.sequence = allocate(design, person.levels, person.place);
  return person;
}

void follow(const Json& change, ControlledTrial& trial) {
  if (change["what"] == kEnrolChange && trial.find(change.value("subject", "")) == nullptr)
    trial.people.push_back(enrolment_in(change, trial.design));
  if (change["what"] == kUnblindAllChange) trial.is_blinded = false;
  for (Enrolment& person : trial.people) {
    if (is_about(change, kUnblindChange, person.subject)) person.is_blinded = false;
    if (is_about(change, kLeaveTrialChange, person.subject))
      person.withdrawal = change.at("reason");
  }
}

}  // namespace

const Enrolment* ControlledTrial::find(std::string_view subject) const {
  const auto found = std::ranges::find(people, subject, &Enrolment::subject);
  return found == people.end() ? nullptr : &*found;
}

std::string design_path(const std::string& study) { return fs::path(study) / "code/trial.toml"; }

std::string first_design_path(const std::string& study) {
  return fs::path(study) / "derivatives/ambula/trial-at-first-enrolment.toml";
}

std::optional<ControlledTrial> read_trial(const std::string& study) {
  const std::string path = design_path(study);
  const std::string first_path = first_design_path(study);
  std::error_code error;
  const bool has_begun = fs::exists(first_path, error);
  if (!fs::exists(path, error)) {
    if (!has_begun) return {};
    fail("{} is missing, and people are enrolled. Copy it back from {}.", path, first_path);
  }
  const std::string text = read_file(path);
  ControlledTrial trial{parse_trial_design(text, path)};
  trial.is_blinded = trial.design.is_blinded;
  if (const std::string first = has_begun ? read_file(first_path) : text; first != text) {
    trial.is_amended = true;
    if (!allocate_alike(trial.design, parse_trial_design(first, first_path)))
      fail(
          "{}: its seed, blocks, strata, arms, layout or blinding has changed since the first "
          "enrolment. Restore them from {}.",
          path, first_path);
  }
  for (const Json& change : read_changes(study)) {
    try {
      follow(change, trial);
    } catch (const Json::exception&) {
      fail("The study's log of changes has a damaged entry of the trial: {}. Restore it.",
           change.dump());
    }
  }
  trial.is_blinded |= std::ranges::any_of(trial.people, &Enrolment::is_blinded);
  return trial;
}

bool has_been_unblinded(const std::string& study, const std::string& subject) {
  const std::vector<Json> changes = read_changes(study);
  const auto has = [&](const char* what, const std::string& whose) {
    return std::ranges::any_of(changes,
                               [&](const Json& one) { return is_about(one, what, whose); });
  };
  return has(kUnblindChange, subject) ||
         (has(kUnblindAllChange, "") && !has(kEnrolChange, subject));
}

std::string protocol_path(const std::string& study, const Prescription& prescription) {
  const std::string& name = prescription.protocol;
  const bool is_shipped = std::ranges::count(shipped_protocols(), name, &EmbeddedFile::name) > 0;
  return is_shipped ? name : (fs::path(study) / name).string();
}

}  // namespace ambula
