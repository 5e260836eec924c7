#include "ambula/session/simulated_learning.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/protocol/contingency.h"
#include "ambula/session/run_log.h"
#include "ambula/session/therapy_log.h"

namespace ambula {

double contingent_trials(std::span<const CuedTrialRecord> trials) {
  const TrialCounts counts = count_trials(trials);
  const std::optional<Contingency> contingency = contingency_of(counts);
  if (!contingency) return 0;
  // A product of two negative figures would reward a sham.
  return counts.n_attempts * contingency->value * std::max(*feedback_contingency(trials), 0.0);
}

double skill_today(const PersonOptions& person, const RunName& name) {
  if (!(person.learning >= 0 && person.learning < 1))
    fail("{} is {}. Give 0 or more, and less than 1.", setting("learning"), person.learning);
  if (person.learning == 0) return person.skill;
  const std::string session =
      name.session.empty() ? today() : bids_label(name.session, "ses", setting("session"));
  std::vector<CuedTrialRecord> trials;
  for (const RunFiles& run : find_runs(name.study, name.subject)) {
    if (run.entity("ses") == session) continue;
    for (const CuedTrialRecord& trial : cued_trials_in(read_whole_log(run)))
      trials.push_back(trial);
  }
  const double hundreds = std::max(contingent_trials(trials), 0.0) / 100;
  return std::lerp(1.0, person.skill, std::pow(1 - person.learning, hundreds));
}

}  // namespace ambula
