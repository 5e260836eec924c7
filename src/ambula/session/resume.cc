#include "ambula/session/resume.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/session/run_log.h"

namespace ambula {
namespace {

// Both a seed and a count of trials fit in 32 bits.
uint64_t whole_number(const std::string& text) {
  return static_cast<uint64_t>(std::clamp<double>(parse_number(text).value_or(0), 0, UINT32_MAX));
}

}  // namespace

std::optional<UnfinishedRun> as_unfinished(const RunFiles& files) {
  UnfinishedRun run{files};
  for (const Note& note : read_log(files)) {
    if (note.what == kCompleteNote) return {};
    if (note.what == "seed") run.seed = whole_number(note.detail);
    if (note.what == "option") run.settings.push_back(note.detail);
    for (const Command step : {Command::kStepLeft, Command::kStepRight}) {
      if ((note.what == "command" || note.what == kLastStepNote) && note.detail == to_string(step))
        run.last_step = step;
    }
    // A crash can cut the last line short.
    if (note.what == kTrialsDoneNote)
      run.n_trials_done = std::max<size_t>(run.n_trials_done, whole_number(note.detail));
  }
  return run.n_trials_done > 0 ? std::optional(run) : std::nullopt;
}

UnfinishedRun find_run_to_resume(const RunName& name, const std::string& protocol) {
  const std::string session =
      name.session.empty() ? today() : bids_label(name.session, "ses", setting("session"));
  std::vector<LoggedRun> runs = runs_in_order(name.study, name.subject);
  std::erase_if(runs, [&](const LoggedRun& run) {
    return run.protocol != protocol || run.files.entity("ses") != session;
  });
  if (runs.empty())
    fail("{}: session {} of {} has no run of '{}'. Check {}, or begin a new run.",
         setting("resume"), session, name.subject, protocol, setting("session"));
  const std::optional<UnfinishedRun> run = as_unfinished(runs.back().files);
  if (!run)
    fail("{}: the last run of '{}' is complete, or has finished no trial. Begin a new run.",
         setting("resume"), protocol);
  return *run;
}

}  // namespace ambula
