#include "ambula/session/therapy_history.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/sha256.h"
#include "ambula/io/change_log.h"
#include "ambula/model/model_file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/session/cued_replay.h"
#include "ambula/session/run_log.h"
#include "ambula/session/therapy_log.h"
#include "ambula/therapy/learning.h"

namespace ambula {
namespace {

struct TherapyRun {
  RunFiles files;
  std::string lineage;  // What its last model has, if that has learned from the right runs.
  bool has_given_model = false;
};

std::vector<TherapyRun> runs_that_count(const std::string& study, const std::string& subject,
                                        bool simulated) {
  const Exclusions exclusions = read_exclusions(study);
  std::vector<TherapyRun> runs;
  for (const LoggedRun& logged : runs_in_order(study, subject)) {
    if (exclusions.contains(logged.files.stem.filename())) continue;
    const std::vector<Note> log = read_log(logged.files);
    const auto kind = std::ranges::find(log, kTherapyNote, &Note::what);
    const auto id = std::ranges::find(log, kTherapyRunNote, &Note::what);
    if (kind == log.end() || id == log.end() || (kind->detail == "simulated") != simulated)
      continue;
    runs.push_back({logged.files,
                    lineage_after(runs.empty() ? "" : runs.back().lineage, id->detail),
                    std::ranges::count(log, kGivenModelNote, &Note::what) > 0});
  }
  return runs;
}

std::optional<TherapyModel> last_model_if_it_holds(const TherapyRun& run,
                                                   std::vector<std::string>& warnings) {
  try {
    TherapyModel model = load_therapy_model(run.files.extra(kLastTherapyModel));
    if (model.lineage == run.lineage) return model;
  } catch (const InputError& error) {
    warnings.push_back(fmt::format("A run is learned again from its recording. {}", error.what()));
  }
  return {};
}

TherapyModel learn_again(const TherapyRun& run, std::optional<TherapyModel> model) {
  const TherapyModel first = load_therapy_model(run.files.extra(kFirstTherapyModel));
  const auto reader = open_recording(run.files.raw("eeg.vhdr"));
  if (run.has_given_model) {
    model = first;
  } else if (!model || !suits(*model, reader->info().channels)) {
    model = first.n_trials == 0 ? first : new_therapy_model(first.channels);
  }
  return replay_cued(*reader, std::move(model),
                     {.max_false_detections = first.max_false_detections})
      .model;
}

}  // namespace

std::string lineage_after(const std::string& lineage, const std::string& run_id) {
  Sha256 hash;
  hash.add(std::as_bytes(std::span(lineage)));
  hash.add(std::as_bytes(std::span(run_id)));
  return hash.finish();
}

TherapyHistory therapy_history(const std::string& study, const std::string& subject,
                               bool simulated) {
  const std::vector<TherapyRun> runs = runs_that_count(study, subject, simulated);
  TherapyHistory history;
  if (runs.empty()) return history;
  history.lineage = runs.back().lineage;
  size_t n_learned = runs.size();
  for (; n_learned > 0; --n_learned) {
    history.model = last_model_if_it_holds(runs[n_learned - 1], history.warnings);
    if (history.model) break;
  }
  for (const TherapyRun& run : std::span(runs).subspan(n_learned)) {
    try {
      history.model = learn_again(run, std::move(history.model));
    } catch (const InputError& error) {
      fail("The run {} cannot be learned again: {}. Restore its files, or exclude it.",
           run.files.stem.filename().string(), without_full_stop(error.what()));
    }
  }
  return history;
}

}  // namespace ambula
