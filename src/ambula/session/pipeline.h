#pragma once

#include <atomic>
#include <cmath>
#include <deque>
#include <functional>
#include <mutex>

#include "ambula/control/signal_watch.h"
#include "ambula/dsp/emg_watch.h"
#include "ambula/plausibility/electrode_watch.h"
#include "ambula/session/loop.h"
#include "ambula/session/prepared_run.h"
#include "ambula/session/tuning.h"

namespace ambula {

// What the operator can ask of a run, beside stopping it.
enum class OperatorRequest { kArm, kPause, kResume, kMark, kMarkUnwanted, kWalk, kStand, kGoOn };

// How far a run has come.
struct RunProgress {
  double time_s = 0;
  double clock_s = 0;  // When that sample came, by steady_s().
  Scene scene;
  Tuning tuning;
  bool is_paused = false;
  bool is_waiting = true;  // The protocol waits for arming, or because of a fault.
  double move_probability = 0;
  double evidence = 0;
  bool has_artefact = false;
  bool has_window = false;
  std::string signal_trouble;  // What is wrong with the signal now, if that is known.
  // The channel that the last fault named, until the run is armed again.
  std::string failed_channel;
  std::vector<std::string> left_out_channels;
  bool is_source_away = false;  // It was lost, and the run waits for it.
  double countdown_s = 0;       // The time until the protocol begins or goes on, if that is near.
};

struct PipelineTotals {
  LoopSummary loop;  // Its `control` and `dose` are filled in only by LiveRun::summary().
  DurationHistogram latency_ms;  // From a block's arrival until its decision has been acted on.
  size_t n_samples = 0;
  size_t n_lost_samples = 0;
  bool is_complete = false;  // The protocol came to its end.
  size_t n_tolerated_gaps = 0;
};

// A live run's one thread of work: it takes in samples, records and decodes them, and moves the
// protocol on. Only ask(), tune(), leave_out(), progress() and trials() are for other threads.
class Pipeline {
 public:
  // All three arguments must outlive this.
  Pipeline(PreparedRun& plan, Recorder& recorder, Guard& guard);

  // Returns when the protocol, the source or the run's duration is over, or `should_end` is set. An
  // exception in the loop becomes the fault kLoopFailed.
  void run(const std::atomic<bool>& should_end);

  void ask(OperatorRequest request);
  void tune(const Tuning& tuning);
  // Asks to go on without a channel from the next block. That is refused unless the device stands
  // disarmed. A note in the log gives the outcome.
  void leave_out(std::string channel);
  RunProgress progress() const;
  // Returns the trials that are finished.
  std::vector<TrialRecord> trials() const;
  const PipelineTotals& totals() const { return totals_; }

 private:
  double time_s() const { return totals_.n_samples / rate_hz_; }
  bool take_block();
  void await_source(const std::string& cause);
  void take_in(bool had_to_wait);
  void meet_gap(bool is_tolerated);
  void serve_operator();
  void apply(const Tuning& tuning);
  void stand_in_for(const std::string& channel);
  void start_afresh();
  void begin_segment();
  std::string_view note_signal(const Reading& reading);
  void take_frame(std::span<const float> frame);
  bool is_counting_down();
  void act(const Reading* reading);
  void serve_phase_request(OperatorRequest request);
  Decision as_shown(const Reading& reading) const;
  void record_commands(size_t n_commands);
  void publish();

  PreparedRun& plan_;
  Recorder& recorder_;
  Guard& guard_;
  double rate_hz_;
  Recipe recipe_;  // The model's, as tuned.
  std::optional<Decoding> decoding_;
  std::optional<CapWatch> cap_watch_;  // The two watches are used only in a run without a model.
  std::optional<ElectrodeWatch> electrode_watch_;
  std::optional<Doubt> doubt_;  // The doubt that `progress_.signal_trouble` describes.
  std::optional<EmgWatch> emg_watch_;
  size_t emg_channel_ = 0;
  bool has_choices_;
  size_t n_commands_recorded_ = 0;
  Engine engine_;
  Arrival arrival_;
  double arrived_s_ = 0;
  double busy_s_ = 0;  // The time spent in earlier blocks since the last decision.
  double busy_since_s_ = 0;
  GuardStatus status_;
  size_t n_marks_ = 0;
  std::optional<double> goes_on_s_;  // When the countdown ends. It is unset while the run is held.
  bool has_noted_clock_ = false;
  // The enabling switch's markers that the samples have not yet reached. Each pair is an onset in
  // seconds, and how long the hold lasts.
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
