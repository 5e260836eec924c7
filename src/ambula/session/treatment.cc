#include "ambula/session/treatment.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"

namespace ambula {
namespace {

bool is_asked_for(const RunRequest& request, const Prescription& prescription) {
  const std::string path = protocol_path(request.name.study, prescription);
  std::error_code error;
  return path == request.protocol || filesystem::equivalent(path, request.protocol, error);
}

void require_treatable(const Enrolment* person, const std::string& subject, const Visit& visit) {
  if (person == nullptr)
    fail("{} is a visit of treatment, and {} is not enrolled in the trial. Enrol them first.",
         visit.name, subject);
  if (person->withdrawal)
    fail("{} has withdrawn from the trial, so only their assessments can be recorded.", subject);
}

// The console's pages may still hold the options of the last person, which are simply replaced.
void apply(const Prescription& prescription, RunRequest& request) {
  const auto refuse_if = [](bool is_given, std::string_view name) {
    if (is_given) fail("The trial's design decides this run. Leave out {}.", setting(name));
  };
  refuse_if(!request.settings.empty() && !request.is_from_console, "set");
  refuse_if(!request.yoke.empty(), "yoke");
  refuse_if(request.sham_rate.has_value(), "sham_rate");
  request.settings = request.resumes ? std::vector<std::string>() : prescription.settings;
}

}  // namespace

std::vector<Prescription> prescribed(const ControlledTrial& trial, const std::string& subject,
                                     const Visit& visit) {
  if (!visit.period) return visit.protocols;
  const Enrolment* person = trial.find(subject);
  if (person == nullptr || person->withdrawal) return {};
  return trial.design.arm_in(person->sequence, *visit.period).protocols;
}

std::optional<Treatment> follow_design(RunRequest& request) {
  const RunName& name = request.name;
  const std::optional<ControlledTrial> trial = read_trial(name.study);
  if (!trial) return {};
  const Enrolment* person = trial->find(name.subject);
  const Visit* visit =
      name.session.empty()
          ? nullptr
          : trial->design.find_visit(bids_label(name.session, "ses", setting("session")));
  if (visit == nullptr && person == nullptr) return {};
  if (visit == nullptr)
    fail("{} is in the trial, so {} must be one of its visits: {}.", name.subject,
         setting("session"), name_some(each(trial->design.visits, &Visit::name)));
  if (visit->period) require_treatable(person, name.subject, *visit);
  const std::vector<Prescription> allowed = prescribed(*trial, name.subject, *visit);
  const auto prescription = std::ranges::find_if(
      allowed, [&](const Prescription& one) { return is_asked_for(request, one); });
  if (allowed.empty())
    fail("The trial's design gives {} no run at the visit {}. Check {}.", name.subject, visit->name,
         setting("session"));
  if (prescription == allowed.end())
    fail("At the visit {}, the trial's design allows only these protocols: {}.", visit->name,
         join(each(allowed, &Prescription::protocol)));
  apply(*prescription, request);
  return visit->period ? std::optional(Treatment{*trial, *person, *visit}) : std::nullopt;
}

}  // namespace ambula
