#pragma once

#include <array>
#include <mutex>
#include <thread>

#include "ambula/dsp/quality.h"
#include "ambula/dsp/streaming_filter.h"
#include "ambula/source/source.h"

namespace ambula {

// A step of the guided test, which shows that what is on the screen is this person's head.
struct GuidedStep {
  Act act;
  std::string_view name;
  std::string_view instruction;
};
inline constexpr double kGuidedStepS = 5;
inline constexpr std::array kGuidedSteps{
    GuidedStep{Act::kNone, "Eyes open", "Look here, and relax"},
    GuidedStep{Act::kBlink, "Blinks", "Blink once a second"},
    GuidedStep{Act::kClench, "Jaw", "Clench your jaw"},
    GuidedStep{Act::kCloseEyes, "Eyes closed", "Close your eyes until the tone"},
};

struct Finding {
  std::string name;
  bool has_passed = false;
  std::string text;
};

// Looks for blinks, jaw muscle activity and alpha with closed eyes. `steps` holds the signal during
// each of kGuidedSteps. If no EEG channel has a known position, the only finding says so.
std::vector<Finding> judge_guided_test(std::span<const Channel> channels,
                                       std::span<const Block> steps);

// Returns the signal as a check shows it: band-passed from 1 to 40 Hz, with 0 for invalid samples.
Block filtered_for_viewing(const Block& raw, double rate_hz);

struct CheckView {
  Block raw;                          // The last 5 s of signal.
  Block viewed;                       // The same samples, band-passed from 1 to 40 Hz.
  std::optional<size_t> guided_step;  // An index into kGuidedSteps, while the test runs.
  std::vector<Finding> findings;
  std::string error;                         // Why the source has stopped. Empty while it runs.
  std::vector<std::string> timing_findings;  // From the last half minute. See judge_timing().
};

// Listens to a source on a thread of its own, and records nothing. It is thread-safe.
class SignalCheck {
 public:
  explicit SignalCheck(std::unique_ptr<Source> source);

  const RecordingInfo& info() const { return source_->info(); }
  void start_guided_test();
  // Returns a copy of the present state. Without `with_signal`, its blocks are empty.
  CheckView view(bool with_signal) const;

 private:
  void listen(const std::stop_token& token);
  void take(const Block& block);

  std::unique_ptr<Source> source_;
  StreamingFilter filter_;
  mutable std::mutex mutex_;
  CheckView view_;
  std::vector<Block> steps_;
  std::jthread thread_;
};

}  // namespace ambula
