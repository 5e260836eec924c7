#include "ambula/session/loop.h"

#include <utility>

#include "ambula/loop/sample_loop.h"
#include "ambula/session/reading_tally.h"

namespace ambula {

struct Loop::Parts {
  Parts(const Model& replayed, std::span<const Channel> input, Device& device,
        std::vector<IntentSpan> spans, DecisionListener on_decision)
      : model_label(label_of(replayed)),
        scorer(std::move(spans)),
        listener(std::move(on_decision)),
        controller(device, unattended_options(), {},
                   [this](const StepResult& step) { observe(step); }),
        samples(controller, &replayed, nullptr, input,
                [this](const Reading& reading) { readings.add(reading); }) {}

  void observe(const StepResult& step) {
    scorer.observe(step.time_s, step.status.command, step.status.state);
    dose.observe(step.time_s, step.status.command, step.status.state, step.status.position_m);
    if (step.decision && listener) listener(*step.decision);
  }

  std::string model_label;
  SelfPacedScorer scorer;
  DoseMeter dose;
  ReadingTally readings;
  DecisionListener listener;
  SharedController controller;
  SampleLoop samples;
};

Loop::Loop(const Model& model, std::span<const Channel> input, Device& device,
           std::vector<IntentSpan> spans, DecisionListener listener)
    : parts_(std::make_unique<Parts>(model, input, device, std::move(spans), std::move(listener))) {
  require_thresholds(model);
}

Loop::~Loop() = default;
Loop::Loop(Loop&&) noexcept = default;

void Loop::follow_switches(const RecordingInfo& recording) {
  parts_->samples.repeat(recorded_changes(recording, parts_->model_label));
}

void Loop::leave_out(const std::string& channel) { parts_->samples.change(LeaveOut{channel}); }

void Loop::push(const Block& block) {
  if (block.starts_segment) {
    parts_->samples.begin_segment(block.segment_onset_s);
    parts_->scorer.skip_to(block.segment_onset_s);
    parts_->dose.skip_to(block.segment_onset_s);
  }
  parts_->readings.begin_block();
  parts_->samples.push(block);
  parts_->readings.end_block();
}

LoopSummary Loop::finish() {
  Parts& parts = *parts_;
  parts.samples.apply_due_changes();
  parts.listener = {};
  parts.controller.step(input::Sample{parts.samples.time_s(), {.arming = Arming::kDisarm}});
  LoopSummary summary = parts.readings.summary(parts.samples.decoding());
  summary.end_s = parts.samples.time_s();
  summary.control = parts.scorer.score();
  summary.dose = parts.dose.dose();
  return summary;
}

const WindowStream& Loop::stream() const { return parts_->samples.decoding()->stream(); }

}  // namespace ambula
