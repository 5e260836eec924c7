#include "ambula/server/progress_screen.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/protocol/contingency.h"
#include "ambula/session/therapy_log.h"
#include "ambula/study/course.h"

namespace ambula::server {
namespace {

constexpr size_t kDaysShown = 7;

bool beats_chance(const TrialCounts& counts) {
  const std::optional<Contingency> contingency = contingency_of(counts);
  return contingency && contingency->is_above_chance();
}

// Returns the days of therapy, up to that of the run.
std::vector<TrialCounts> days_until(const RunFiles& files) {
  const bool is_simulated = read_result(files).is_simulated;
  std::vector<RunResult> runs = read_results(files.study, files.entity("sub"));
  std::erase_if(runs, [&](const RunResult& run) { return run.is_simulated != is_simulated; });
  // In a sham, the figures at the end are part of the feedback.
  for (RunResult& run : runs) {
    if (run.therapy)
      run.therapy = count_trials(as_shown(cued_trials_in(read_log(run.logged.files))));
  }
  std::vector<TrialCounts> days;
  for (const CourseDay& day : course_of(runs).days) {
    if (day.session == files.entity("ses")) {
      days.push_back(day.therapy.value_or(TrialCounts()));
      return days;
    }
    if (day.therapy) days.push_back(*day.therapy);
  }
  return {};
}

}  // namespace

Json progress_of(std::span<const TrialCounts> days) {
  if (days.empty() || days.back().n_cues_to_move == 0) return Json::object();
  const TrialCounts& today = days.back();
  if (!beats_chance(today))
    return {{"lines",
             {"Your attempts today: {attempts}. Thank you for each one.",
              "We cannot yet tell them from your rest. That is not your fault, and we keep trying.",
              "You can relax now."}},
            {"values", {{"attempts", today.n_cues_to_move}}}};
  Json progress{{"values", {{"detections", today.n_detected}, {"attempts", today.n_attempts}}}};
  progress["lines"] = {"Today we detected {detections} of your {attempts} attempts. Well done."};
  if (days.size() > 1 && beats_chance(days[days.size() - 2])) {
    const TrialCounts& last = days[days.size() - 2];
    progress["lines"].push_back("Last time it was {last_detections} of {last_attempts}.");
    progress["values"].update(
        {{"last_detections", last.n_detected}, {"last_attempts", last.n_attempts}});
  }
  progress["lines"].push_back("You can relax now.");
  progress["days"] = list(days.last(std::min(days.size(), kDaysShown)), [](const TrialCounts& day) {
    return beats_chance(day) ? Json(contingency_of(day)->detection_rate) : Json();
  });
  return progress;
}

Json ProgressScreen::added_to(Json screen, const LiveRun& run) {
  if (!run.plan().therapy || screen.value("screen", "") != "end") return screen;
  const std::scoped_lock lock(mutex_);
  if (const RunFiles& files = run.plan().files; run_ != files.stem) {
    run_ = files.stem;
    try {
      progress_ = progress_of(days_until(files));
    } catch (const InputError&) {
      progress_ = Json::object();  // The operator's report says what is wrong with the study.
    }
  }
  screen.update(progress_);
  return screen;
}

}  // namespace ambula::server
