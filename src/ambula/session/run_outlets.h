// Publishes runs for a lab's own display and recorder. See docs/own-decoder.md.
//
// It sees only the controller's steps, so in a sham it publishes what the person is shown. Nothing
// comes back from it, and it never waits during a run.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <mutex>
#include <span>

#include "ambula/loop/step.h"

namespace ambula {

// The probabilities are those of the first eight classes. A stream cannot change its channels, and
// must last from run to run.
inline constexpr auto kFeedbackChannels = std::to_array<const char*>(
    {"bar", "first_bar", "threshold", "device_state", "armed", "artefact", "time_s", "p_0", "p_1",
     "p_2", "p_3", "p_4", "p_5", "p_6", "p_7"});

// It is thread-safe, and serves one run at a time.
class RunOutlets {
 public:
  struct Streams {
    std::function<double()> clock_s;
    std::function<void(const std::string& text, double stamp_s)> push_event;
    std::function<void(std::span<const float> values, double stamp_s)> push_feedback;
    std::function<void()> flush;  // Gives the listeners time to get what was pushed last.
  };

  explicit RunOutlets(Streams streams) : streams_(std::move(streams)) {}

  void begin_run(const std::string& protocol, std::span<const std::string> classes);
  // The sample that ends at `end_s` of the recording was taken `age_s` ago.
  void begin_block(double end_s, double age_s);
  void publish(const StepResult& step, const RunProgress& progress);
  void end_run();

 private:
  void publish(const Record& record);
  void publish_feedback(const StepResult& step, const RunProgress& progress);
  double stamp_of(double time_s) const;

  struct Run {
    std::optional<double> origin_s;  // When the recording began, as the last block has it.
    std::vector<std::string> span_labels;
    SafetyStatus status;
    double fed_s = -HUGE_VAL;
  };

  Streams streams_;
  std::mutex mutex_;
  std::optional<Run> run_;
};

// Opens the LSL streams NAME-events and NAME-feedback, for every later run of this process. Throws
// an InputError if liblsl cannot.
void publish_runs_on_lsl(const std::string& name);

// Sets the outlets of later runs, or none. No run may be under way.
void set_run_outlets(std::unique_ptr<RunOutlets> outlets);
// It is null unless they were set.
RunOutlets* run_outlets();

}  // namespace ambula
