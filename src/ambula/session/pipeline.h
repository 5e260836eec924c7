#pragma once

#include <atomic>
#include <cmath>
#include <deque>
#include <functional>
#include <mutex>

#include "ambula/control/signal_watch.h"
#include "ambula/plausibility/electrode_watch.h"
#include "ambula/session/loop.h"
#include "ambula/session/prepared_run.h"

namespace ambula {

// What the operator can ask of a run, beside stopping it.
enum class OperatorRequest { kArm, kPause, kResume, kMark };

// What the operator can change while it runs.
struct Tuning {
  Thresholds thresholds;
  std::array<double, 2> class_thresholds{};  // Of the first class and the last.
  double speed = 1;                          // Of the integrator.
};

// How far a run has come.
struct RunProgress {
  double time_s = 0;
  double clock_s = 0;  // When that sample came, by steady_s().
  Scene scene;
  Tuning tuning;
  bool is_paused = false;
  bool is_waiting = true;  // For the signal to settle, or to be armed.
  double move_probability = 0;
  double evidence = 0;
  bool has_artefact = false;
  bool has_window = false;
  std::string signal_trouble;  // What is wrong with the signal now, if that is known.
  std::string failed_channel;  // The one that the last fault named, until it is armed again.
  std::vector<std::string> left_out_channels;
};

struct PipelineTotals {
  LoopSummary loop;              // Without its scores.
  DurationHistogram latency_ms;  // From a block's arrival until its decision has been acted on.
  size_t n_samples = 0;
  size_t n_lost_samples = 0;
  bool is_complete = false;  // The protocol came to its end.
};

// A live run's one thread of work: it takes in samples, records and decodes them, and moves the
// protocol on. Only ask(), tune(), leave_out(), progress() and trials() are for other threads.
class Pipeline {
 public:
  // All must outlive this.
  Pipeline(PreparedRun& plan, Recorder& recorder, Guard& guard);

  // Until the protocol, the source or the time is over, or `should_end` is set.
  void run(const std::atomic<bool>& should_end);

  void ask(OperatorRequest request);
  void tune(const Tuning& tuning);
  // Goes on without a channel, unless the device is armed. A note says what came of it.
  void leave_out(std::string channel);
  RunProgress progress() const;
  // Those that have come to their end.
  std::vector<TrialRecord> trials() const;
  const PipelineTotals& totals() const { return totals_; }

 private:
  double time_s() const { return totals_.n_samples / plan_.source->info().sampling_rate_hz; }
  bool take_block();
  void take_in(bool had_to_wait);
  void serve_operator();
  void apply(const Tuning& tuning);
  void stand_in_for(const std::string& channel);
  void start_afresh();
  std::string_view note_signal(const Reading& reading);
  void take_frame(std::span<const float> frame);
  void act(const Reading* reading);
  void publish();

  PreparedRun& plan_;
  Recorder& recorder_;
  Guard& guard_;
  Recipe recipe_;  // The model's, as tuned.
  std::optional<Decoding> decoding_;
  std::optional<CapWatch> cap_watch_;              // Without a model.
  std::optional<ElectrodeWatch> electrode_watch_;  // Also without a model.
  std::optional<Doubt> doubt_;  // That which `progress_.signal_trouble` describes.
  Engine engine_;
  Arrival arrival_;
  double arrived_s_ = 0;
  double busy_s_ = 0;  // In earlier blocks, since the last decision.
  double busy_since_s_ = 0;
  GuardStatus status_;
  size_t n_marks_ = 0;
  // The switch's markers that the samples have not yet reached, each after its onset in seconds.
  std::deque<std::pair<double, HoldS>> switch_markers_;
  std::string rows_;
  RunProgress progress_;
  PipelineTotals totals_;

  mutable std::mutex mutex_;
  std::deque<OperatorRequest> asked_;
  std::optional<Tuning> asked_tuning_;
  std::optional<std::string> asked_to_leave_out_;
  RunProgress published_;
  std::vector<TrialRecord> published_trials_;
};

}  // namespace ambula
