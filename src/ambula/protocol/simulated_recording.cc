#include "ambula/protocol/simulated_recording.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe.h"
#include "ambula/simulation/random_streams.h"

namespace ambula {
namespace {

constexpr size_t kMaxTrials = 100'000;

// One occurrence of a phase in the script's timeline.
struct Span {
  const Phase* phase = nullptr;
  const TrialKind* trial = nullptr;  // Null unless it is the first phase of its trial.
  double duration_s = 0;
  bool is_drawn = false;

  bool has_event() const { return !phase->events.empty() || !phase->wanted.empty(); }
};

std::vector<Span> lay_out(const Protocol& script, const PersonOptions& person) {
  if (!script.is_script)
    fail("the protocol '{}' is no script. Add script = true to it, or run it.", script.name);
  Random random = simulation::noise_random(person, "script");
  // With one kind of trial, the shuffle uses a copy of the generator. It would otherwise use up
  // numbers for nothing, and so change every drawn duration.
  Random unused = random;
  std::vector<Span> spans;
  for (const TrialKind* kind : draw_schedule(script, script.trials.size() > 1 ? random : unused)) {
    for (const Phase& phase : kind->phases) {
      const auto [shortest_s, longest_s] = phase.duration_s;
      const bool is_drawn = shortest_s < longest_s;
      spans.push_back({&phase, &phase == kind->phases.data() ? kind : nullptr,
                       is_drawn ? draw_duration_s(random, shortest_s, longest_s) : shortest_s,
                       is_drawn});
    }
  }
  while (!spans.empty() && !spans.back().has_event()) spans.pop_back();
  if (spans.empty()) fail("the script '{}' marks nothing. Give a phase an event.", script.name);
  // Whole seconds fill a file's last record without padding.
  double total_s = 0;
  for (const Span& span : spans) total_s += span.duration_s;
  const auto last_drawn = std::ranges::find(spans.rbegin(), spans.rend(), true, &Span::is_drawn);
  if (last_drawn != spans.rend()) last_drawn->duration_s += std::ceil(total_s) - total_s;
  return spans;
}

std::vector<Event> events_of(std::span<const Span> spans) {
  std::vector<Event> events{{0, 0, std::string(kSimulatedLabel)}};
  double onset_s = 0;
  for (size_t i = 0; i < spans.size(); onset_s += spans[i++].duration_s) {
    const Span& span = spans[i];
    if (span.trial != nullptr) {
      double trial_s = 0;
      for (size_t j = i; j < std::min(i + span.trial->phases.size(), spans.size()); ++j)
        trial_s += spans[j].duration_s;
      for (const std::string& label : span.trial->events)
        events.push_back({onset_s, trial_s, label});
    }
    for (const std::string& label : span.phase->events)
      events.push_back({onset_s, span.duration_s, label});
    if (!span.phase->wanted.empty())
      events.push_back(
          {onset_s, span.duration_s, std::string(kClassEventPrefix) + span.phase->wanted});
  }
  return events;
}

Protocol script_of(const SimulationOptions& options) {
  if (std::ranges::count(kScriptNames, options.protocol) == 0)
    fail("unknown protocol '{}'; choose from {}", options.protocol,
         join(std::vector<std::string>(kScriptNames.begin(), kScriptNames.end())));
  Protocol script = load_protocol_to_simulate(options.protocol);
  set_trial_counts(options.n_trials, script);
  return script;
}

class SimulatedRecording final : public RecordingReader {
 public:
  SimulatedRecording(const Protocol& script, const PersonOptions& person) : person_(person) {
    const std::vector<Span> spans = lay_out(script, person);
    double end_s = 0;
    for (const Span& span : spans) {
      end_s += span.duration_s;
      imagery_until_.emplace_back(*span.phase->imagery, end_s);
    }
    info_.format = "simulated";
    info_.channels = person_.channels();
    info_.sampling_rate_hz = person.sampling_rate_hz;
    info_.events = events_of(spans);
    info_.n_samples = std::ceil(end_s * info_.sampling_rate_hz);
    info_.segments = {{0, info_.n_samples}};
    frame_.resize(info_.channels.size());
  }

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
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
    while (span_ + 1 < imagery_until_.size() && time_s >= imagery_until_[span_].second) ++span_;
    person_.imagine(imagery_until_[span_].first);
  }

  SimulatedPerson person_;
  RecordingInfo info_;
  std::vector<float> frame_;
  size_t n_read_ = 0;
  // Each span's imagery, and its end in seconds.
  std::vector<std::pair<Imagery, double>> imagery_until_;
  size_t span_ = 0;  // The first span that has not ended.
};

}  // namespace

Protocol load_protocol_to_simulate(const std::string& name_or_path,
                                   std::span<const std::string> settings) {
  const auto stand_in = std::ranges::find(shipped_stand_ins(), name_or_path, &EmbeddedFile::name);
  return stand_in == shipped_stand_ins().end()
             ? load_protocol(name_or_path, settings)
             : parse_protocol(stand_in->text, name_or_path, settings);
}

void set_trial_counts(size_t n_trials, Protocol& protocol) {
  if (n_trials < 1 || n_trials > kMaxTrials)
    fail("the number of trials is {}; give one from 1 to {}", n_trials, kMaxTrials);
  for (TrialKind& kind : protocol.trials) kind.count = kind.count > 0 ? n_trials : 0;
}

std::unique_ptr<RecordingReader> simulate_script(const Protocol& script,
                                                 const PersonOptions& person) {
  return std::make_unique<SimulatedRecording>(script, person);
}

std::unique_ptr<RecordingReader> simulate_recording(const SimulationOptions& options) {
  return simulate_script(script_of(options), options.person);
}

std::vector<Event> simulation_script(const SimulationOptions& options) {
  return events_of(lay_out(script_of(options), options.person));
}

}  // namespace ambula
