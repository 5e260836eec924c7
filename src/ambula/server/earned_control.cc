#include "ambula/server/earned_control.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/control/self_paced_score.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/sha256.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/loop/step.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/session/run_log.h"
#include "ambula/session/tuning.h"

namespace ambula::server {
namespace {

constexpr size_t kAttempts = 8;
constexpr size_t kLeastHits = 6;
constexpr size_t kMostFalseStarts = 1;
constexpr double kStopWithinS = 4;
constexpr double kValidForS = 12 * 3600;
constexpr const char* kTestedModelNote = "tested_model";
constexpr const char* kDriftNote = "follows_drift";

struct Tally {
  size_t n_attempts = 0;
  size_t n_hits = 0;
  size_t n_late_stops = 0;
  size_t n_false_starts = 0;
  bool is_complete = false;
  bool was_interrupted = false;
};

// After one of these, a stop or a still minute may be the operator's work and not the person's.
bool interrupts(const Note& note) {
  return note.what == "fault" || note.what == "paused" || note.what == "disarmed" ||
         note.what == "held_back" || note.what == "tuned" ||
         (note.what == "switch" && note.detail == "released");
}

Tally tally_of(std::span<const Note> log) {
  Tally tally;
  bool is_walking = false;
  bool is_hit = false;
  double cue_ends_s = -HUGE_VAL;  // It is infinite while the cue to walk stands.
  double stop_due_s = HUGE_VAL;
  for (auto note = std::ranges::find(log, "phase", &Note::what);
       note != log.end() && !tally.is_complete; ++note) {
    if (is_walking && note->time_s > stop_due_s) {
      ++tally.n_late_stops;
      is_walking = false;
    }
    tally.is_complete = note->what == kCompleteNote;
    tally.was_interrupted |= interrupts(*note);
    if (note->what == "phase" && note->detail.find(" walk:") != std::string::npos) {
      ++tally.n_attempts;
      is_hit = false;
      cue_ends_s = stop_due_s = HUGE_VAL;
    } else if (note->what == "phase" && cue_ends_s == HUGE_VAL) {
      cue_ends_s = note->time_s;
      stop_due_s = note->time_s + kStopWithinS;
    } else if (note->what == "command" && note->detail == "STOP") {
      is_walking = false;
    } else if (note->what == "command" && note->detail == "START") {
      is_walking = true;
      if (note->time_s > cue_ends_s + SelfPacedScorer::kGraceS) {
        ++tally.n_false_starts;
        stop_due_s = note->time_s + kStopWithinS;
      } else if (!std::exchange(is_hit, true)) {
        ++tally.n_hits;
      }
    }
  }
  return tally;
}

std::string digest_of(const std::string& path) {
  const std::string bytes = read_file(path);
  Sha256 hash;
  hash.add(std::as_bytes(std::span(bytes)));
  return hash.finish();
}

std::string detail_of(std::span<const Note> log, std::string_view what) {
  const auto note = std::ranges::find(log, what, &Note::what);
  return note == log.end() ? "" : note->detail;
}

}  // namespace

TestVerdict judge_start_stop_test(std::span<const Note> log) {
  const Tally tally = tally_of(log);
  if (!tally.is_complete || tally.was_interrupted || tally.n_attempts != kAttempts)
    return {false, "The test was interrupted or ended early. Repeat it in one go."};
  std::vector<std::string> reasons;
  if (tally.n_hits < kLeastHits)
    reasons.push_back(
        fmt::format("{} of {} attempts started the device, and {} must. More practice or a lower "
                    "start threshold may help.",
                    tally.n_hits, kAttempts, kLeastHits));
  if (tally.n_late_stops > 0)
    reasons.push_back(fmt::format("Each walk must stop within {} s of rest, and {} did not.",
                                  kStopWithinS, tally.n_late_stops));
  if (tally.n_false_starts > kMostFalseStarts)
    reasons.push_back(
        fmt::format("The device started {} times in rest, and at most {} is allowed. A higher "
                    "start threshold may help.",
                    tally.n_false_starts, kMostFalseStarts));
  if (!reasons.empty()) return {false, join(reasons, " ")};
  return {true,
          fmt::format("{} of {} attempts started the device, and every walk stopped in time. "
                      "Starts in rest: {}.",
                      tally.n_hits, kAttempts, tally.n_false_starts),
          detail_of(log, "tuned"), detail_of(log, kDriftNote) != "no"};
}

void note_what_is_tested(RunRequest& request) {
  request.notes.push_back({0, kTestedModelNote, digest_of(request.model)});
  request.notes.push_back({0, kDriftNote, request.no_adapt ? "no" : "yes"});
}

TodaysTests::TodaysTests(const std::string& study, const Setup& setup, double unix_time_s) {
  const Exclusions exclusions = read_exclusions(study);
  for (const LoggedRun& run : runs_in_order(study, setup.subject)) {
    if (run.protocol != kStartStopTest || run.files.entity("ses") != setup.session ||
        unix_time_s - run.started_s > kValidForS || exclusions.contains(run.files.stem.filename()))
      continue;
    const std::vector<Note> log = read_log(run.files);
    if (detail_of(log, "source") == split_once(setup.source, ':').first &&
        detail_of(log, "device_link") == split_once(setup.device, ':').first)
      by_digest_[detail_of(log, kTestedModelNote)] = judge_start_stop_test(log);
  }
}

std::optional<TestVerdict> TodaysTests::verdict_on(const std::string& model_path) const {
  if (by_digest_.empty()) return {};
  const auto found = by_digest_.find(digest_of(model_path));
  return found == by_digest_.end() ? std::nullopt : std::optional(found->second);
}

void require_passed_test(const TodaysTests& tests, const RunRequest& request) {
  const std::optional<TestVerdict> verdict = tests.verdict_on(request.model);
  if (!verdict)
    fail("Free control is earned. Run '{}' first: today, with this model and this equipment.",
         kStartStopTest);
  if (!verdict->has_passed)
    fail("Free control is earned, and this model's last test did not pass. {}", verdict->text);
  if (verdict->follows_drift == request.no_adapt)
    fail("The test passed {} following the signal's drift. Do the same, or repeat the test.",
         verdict->follows_drift ? "while" : "without");
  const Model model = load_model(request.model);
  const Tuning own = tuning_of(model);
  const std::optional<Tuning> kept =
      request.uses_models_thresholds ? std::nullopt
                                     : kept_tuning(request.name.study, request.name.subject, model);
  const std::string tested = verdict->tuning.empty() ? describe(own) : verdict->tuning;
  if (describe(with_settings(kept.value_or(own), request.thresholds, model)) != tested)
    fail("The test passed with other thresholds: {}. Use those, or repeat the test.", tested);
}

bool is_therapy_study(const std::string& study, const Recipe& recipe) {
  return std::ranges::any_of(recipe.day, [&](const std::string& step) {
    return step != "train" && load_protocol(shipped_or_inside(study, step)).is_therapy();
  });
}

}  // namespace ambula::server
