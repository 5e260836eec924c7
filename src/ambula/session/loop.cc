#include "ambula/session/loop.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

using Clock = std::chrono::steady_clock;

double ms_since(Clock::time_point then) {
  return std::chrono::duration<double, std::milli>(Clock::now() - then).count();
}

Thresholds thresholds_of(const Model& model) {
  if (!model.thresholds) {
    fail(
        "the model's classes are {}, and starting and stopping needs one named '{}'. Train it with "
        "--class rest=LABEL.",
        join(model.recipe.class_names()), kRestClass);
  }
  return *model.thresholds;
}

}  // namespace

Loop::Loop(const Model& model, std::span<const Channel> input, Device& device,
           std::vector<IntentSpan> spans, DecisionListener listener)
    : stream_(model.recipe, model.sampling_rate_hz, input),
      decoder_(model.decoder()),
      controller_(model.recipe.control.alpha, thresholds_of(model), device),
      rest_class_(model.recipe.rest_class().value()),
      probabilities_(model.recipe.classes.size()),
      scorer_(std::move(spans)),
      listener_(std::move(listener)) {}

void Loop::push(const Block& block) {
  if (block.starts_segment) {
    interrupt(stream_.time_s());
    scorer_.skip_to(block.segment_onset_s);
  }
  auto began = Clock::now();
  stream_.push(block, [&](const StreamStep& step) {
    if (!step.is_valid) ++summary_.n_invalid_samples;
    if (step.is_valid && !step.is_decision_due) return;
    if (step.window.empty()) {
      interrupt(step.time_s);
    } else {
      decide(step);
      summary_.decision_ms.add(busy_ms_ + ms_since(began));
    }
    busy_ms_ = 0;
    began = Clock::now();
  });
  busy_ms_ += ms_since(began);
}

void Loop::decide(const StreamStep& step) {
  decoder_->predict(step.window, probabilities_);
  if (std::ranges::all_of(probabilities_, [](double p) { return std::isfinite(p); })) {
    report({step.time_s, probabilities_,
            controller_.decide(step.time_s, 1 - probabilities_[rest_class_])});
  } else {
    interrupt(step.time_s);
  }
}

void Loop::interrupt(double time_s) { report({time_s, {}, controller_.interrupt(time_s)}); }

void Loop::report(const Decision& decision) {
  scorer_.observe(decision.time_s, decision.step.command, decision.step.device_state);
  const bool is_news = !decision.probabilities.empty() || decision.step.command != Command::kNone;
  if (is_news && listener_) listener_(decision);
}

LoopSummary Loop::finish() {
  summary_.end_s = stream_.time_s();
  controller_.interrupt(summary_.end_s);
  scorer_.advance_to(summary_.end_s);
  summary_.control = scorer_.score();
  return summary_;
}

}  // namespace ambula
