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
  const auto share_moved = [&](CuedFinding finding, size_t n) {
    const double n_moved = std::ranges::count_if(trials, [&](const CuedTrialRecord& trial) {
      return trial.finding == finding && trial.has_moved;
    });
    return n_moved / std::max<size_t>(n, 1);
  };
  const size_t n_missed = counts.n_attempts - counts.n_detected;
  const double moved_anyway = share_moved(CuedFinding::kNotDetected, n_missed);
  return counts.n_attempts * contingency->value *
         (share_moved(CuedFinding::kDetected, counts.n_detected) - moved_anyway);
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
    for (const CuedTrialRecord& trial : cued_trials_in(read_log(run))) trials.push_back(trial);
  }
  const double hundreds = std::max(contingent_trials(trials), 0.0) / 100;
  return std::lerp(1.0, person.skill, std::pow(1 - person.learning, hundreds));
}

}  // namespace ambula
