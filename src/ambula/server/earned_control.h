// Free control is earned by a test of starting, stopping and resting. See docs/console.md.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "ambula/recipe/recipe.h"
#include "ambula/server/setup.h"
#include "ambula/session/recorder.h"

namespace ambula::server {

inline constexpr const char* kStartStopTest = "start-stop-test";

struct TestVerdict {
  bool has_passed = false;
  std::string text;
  std::string tuning;  // The thresholds of the test in words, or empty for the model's own.
  bool follows_drift = true;
};

// Judges a run of that protocol from its log, and gives every reason for a failure.
TestVerdict judge_start_stop_test(std::span<const Note> log);

// Adds the lines by which a test's log names its model, wherever that file is moved, and its use.
void note_what_is_tested(RunRequest& request);

// The tests of one sitting: those of the participant's session, in the last 12 hours, with the same
// kinds of source and device. Excluded runs do not count.
class TodaysTests {
 public:
  TodaysTests(const std::string& study, const Setup& setup, double unix_time_s);

  // The model's latest test decides. Returns nullopt if it has had none.
  std::optional<TestVerdict> verdict_on(const std::string& model_path) const;

 private:
  std::map<std::string, TestVerdict> by_digest_;
};

// Throws InputError, with the reason, unless the request's model has passed its test with the
// settings that the run would begin with.
void require_passed_test(const TodaysTests& tests, const RunRequest& request);

// True if the recipe's day has therapy on cue. Free control must then be earned.
bool is_therapy_study(const std::string& study, const Recipe& recipe);

}  // namespace ambula::server
