#include "ambula/source/simulated_recording.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/source/simulation/chance.h"

namespace ambula {
namespace {

constexpr size_t kMaxTrials = 100'000;

double end_s(const Event& event) { return event.onset_s + event.duration_s; }

// Eighths add up without rounding, and print in three decimals.
double draw_duration_s(Random& random, double low_s, double high_s) {
  return std::round(8 * random.uniform(low_s, high_s)) / 8;
}

void append_cued_trials(const std::vector<std::string>& classes, size_t n_trials, Random& random,
                        std::vector<Event>& script) {
  constexpr double kSettleS = 5;
  constexpr double kTrialS = 5;
  std::vector<std::string> labels;
  for (const std::string& label : classes) labels.insert(labels.end(), n_trials, label);
  random.shuffle(labels);
  double onset_s = kSettleS;
  for (const std::string& label : labels) {
    script.push_back({onset_s, kTrialS, label});
    onset_s += kTrialS + draw_duration_s(random, 1.5, 2.5);
  }
  // Whole seconds fill a file's last record without padding.
  script.back().onset_s = std::ceil(script.back().onset_s);
}

void append_free_walking(size_t n_trials, Random& random, std::vector<Event>& script) {
  for (size_t trial = 0; trial < n_trials; ++trial)
    std::ranges::copy(draw_free_trial(end_s(script.back()), random), std::back_inserter(script));
  script.push_back({end_s(script.back()), draw_duration_s(random, 8, 15), "rest"});
  script.back().duration_s = std::ceil(end_s(script.back())) - script.back().onset_s;
}

class SimulatedRecording final : public RecordingReader {
 public:
  explicit SimulatedRecording(const SimulationOptions& options) : person_(options.person) {
    info_.format = "simulated";
    info_.channels = person_.channels();
    info_.sampling_rate_hz = options.person.sampling_rate_hz;
    info_.events = simulation_script(options);
    info_.n_samples = std::ceil(end_s(info_.events.back()) * info_.sampling_rate_hz);
    info_.segments = {{0, info_.n_samples}};
    frame_.resize(info_.channels.size());
  }

  const RecordingInfo& info() const override { return info_; }

  bool next(Chunk& chunk) override {
    const size_t count = std::min<size_t>(info_.sampling_rate_hz, info_.n_samples - n_read_);
    if (count == 0) return false;
    chunk.segment = 0;
    chunk.samples.resize(frame_.size());
    for (std::vector<float>& samples : chunk.samples) samples.resize(count);
    for (size_t s = 0; s < count; ++s, ++n_read_) {
      follow_script(n_read_ / info_.sampling_rate_hz);
      person_.next(frame_);
      for (size_t c = 0; c < frame_.size(); ++c) chunk.samples[c][s] = frame_[c];
    }
    return true;
  }

 private:
  void follow_script(double time_s) {
    while (event_ + 1 < info_.events.size() && time_s >= end_s(info_.events[event_])) ++event_;
    const Event& event = info_.events[event_];
    person_.imagine(time_s >= event.onset_s ? imagery_for(event.label) : Imagery::kRest);
  }

  SimulatedPerson person_;
  RecordingInfo info_;
  std::vector<float> frame_;
  size_t n_read_ = 0;
  size_t event_ = 0;  // The first that has not ended.
};

}  // namespace

std::vector<Event> simulation_script(const SimulationOptions& options) {
  if (options.n_trials < 1 || options.n_trials > kMaxTrials) {
    fail("the number of trials is {}; give one from 1 to {}", options.n_trials, kMaxTrials);
  }
  Random random = simulation::noise_random(options.person, "script");
  std::vector<Event> script = {{0, 0, std::string(kSimulatedLabel)}};
  if (options.protocol == "calibration") {
    append_cued_trials({"rest", "move"}, options.n_trials, random, script);
  } else if (options.protocol == "hands-feet") {
    append_cued_trials({"rest", "feet", "hands"}, options.n_trials, random, script);
  } else if (options.protocol == "free") {
    append_free_walking(options.n_trials, random, script);
  } else {
    fail("unknown protocol '{}'; choose from calibration, hands-feet, free", options.protocol);
  }
  return script;
}

std::array<Event, 2> draw_free_trial(double onset_s, Random& random) {
  const Event rest{onset_s, draw_duration_s(random, 8, 16), "rest"};
  return {rest, {end_s(rest), draw_duration_s(random, 6, 10), "move"}};
}

Imagery imagery_for(std::string_view label) {
  if (label == "move" || label == "feet") return Imagery::kFeet;
  return label == "hands" ? Imagery::kHands : Imagery::kRest;
}

std::unique_ptr<RecordingReader> simulate_recording(const SimulationOptions& options) {
  return std::make_unique<SimulatedRecording>(options);
}

}  // namespace ambula
