#include "ambula/session/run_outlets.h"

#include <algorithm>

#include "ambula/core/clock.h"
#include "ambula/core/text.h"
#include "ambula/net/lsl_outlet.h"
#include "ambula/session/live_run.h"

namespace ambula {
namespace {

// Without a decoder there are no decisions, and a bar may still move.
constexpr double kLongestFeedbackPauseS = 0.1;
constexpr size_t kFirstProbability = 7;
static_assert(std::string_view(kFeedbackChannels[kFirstProbability]) == "p_0");
constexpr double kFlushS = 0.1;

// It is never destroyed, since liblsl might wait there for a listener that has stalled.
std::unique_ptr<RunOutlets>& current_outlets() {
  static auto* const outlets = new std::unique_ptr<RunOutlets>;
  return *outlets;
}

}  // namespace

void RunOutlets::begin_run(const std::string& protocol, std::span<const std::string> classes) {
  const std::scoped_lock lock(mutex_);
  run_ = Run{};
  streams_.push_event("run " + protocol, streams_.clock_s());
  if (!classes.empty()) streams_.push_event("classes " + join(classes, ","), streams_.clock_s());
}

void RunOutlets::begin_block(double end_s, double age_s) {
  const std::scoped_lock lock(mutex_);
  if (run_) run_->origin_s = streams_.clock_s() - (std::isfinite(age_s) ? age_s : 0) - end_s;
}

double RunOutlets::stamp_of(double time_s) const {
  return run_->origin_s ? *run_->origin_s + time_s : streams_.clock_s();
}

void RunOutlets::publish(const StepResult& step, const RunProgress& progress) {
  const std::scoped_lock lock(mutex_);
  if (!run_) return;
  for (const Record& record : step.records) publish(record);
  const bool has_new_state = step.status.state != run_->status.state;
  if (has_new_state)
    streams_.push_event("device " + std::string(to_string(step.status.state)),
                        stamp_of(step.time_s));
  if (step.decision || has_new_state || step.status.is_armed != run_->status.is_armed ||
      step.time_s - run_->fed_s > kLongestFeedbackPauseS)
    publish_feedback(step, progress);
  run_->status = step.status;
}

void RunOutlets::publish(const Record& record) {
  using enum Record::Kind;
  const auto& [kind, time_s, what, name, detail, span] = record;
  std::string text;
  if (kind == kSpanBegins) text = run_->span_labels.emplace_back(detail);
  if (kind == kSpanEnds) text = "end " + run_->span_labels.at(span);
  if ((kind == kNote || kind == kNoteAndEvent) && !what.starts_with("sealed_") &&
      is_for_operator({time_s, std::string(what), detail})) {
    text = what;
    if (!name.empty()) text += " " + std::string(name);
    if (!detail.empty()) text += (name.empty() ? " " : ": ") + detail;
  }
  if (!text.empty()) streams_.push_event(text, stamp_of(time_s));
}

// The bars are the scene's, and not the decoder's evidence, which a forced trial must not show.
void RunOutlets::publish_feedback(const StepResult& step, const RunProgress& progress) {
  std::array<double, kFeedbackChannels.size()> values{
      progress.scene.bars[1],
      progress.scene.bars[0],
      step.decision ? step.decision->threshold : NAN,
      static_cast<double>(step.status.state),
      step.status.is_armed ? 1.0 : 0.0,
      progress.has_artefact ? 1.0 : 0.0,
      step.time_s};
  const auto probabilities =
      step.decision ? step.decision->reading.probabilities : std::span<const double>();
  for (size_t k = 0; kFirstProbability + k < values.size(); ++k)
    values[kFirstProbability + k] = k < probabilities.size() ? probabilities[k] : NAN;
  std::array<float, values.size()> sample{};
  std::ranges::copy(values, sample.begin());
  streams_.push_feedback(sample, stamp_of(step.time_s));
  run_->fed_s = step.time_s;
}

void RunOutlets::end_run() {
  {
    const std::scoped_lock lock(mutex_);
    run_.reset();
    streams_.push_event("end run", streams_.clock_s());
  }
  if (streams_.flush) streams_.flush();
}

void publish_runs_on_lsl(const std::string& name) {
  // liblsl queues each listener's samples apart, and drops the oldest when that queue is full.
  const auto events = std::make_shared<lsl::Outlet>(
      lsl::IrregularStream{name + "-events", "Markers", {"event"}, /*is_text=*/true});
  const auto feedback = std::make_shared<lsl::Outlet>(lsl::IrregularStream{
      name + "-feedback", "Feedback", {kFeedbackChannels.begin(), kFeedbackChannels.end()}});
  set_run_outlets(std::make_unique<RunOutlets>(RunOutlets::Streams{
      .clock_s = lsl::library().local_clock,
      .push_event =
          [events](const std::string& text, double stamp_s) {
            std::array frame{text.c_str()};
            events->push_texts(frame, stamp_s);
          },
      .push_feedback = [feedback](std::span<const float> values,
                                  double stamp_s) { feedback->push_samples(values, stamp_s); },
      .flush = [] { sleep_s(kFlushS); }}));
}

void set_run_outlets(std::unique_ptr<RunOutlets> outlets) {
  current_outlets() = std::move(outlets);
}

RunOutlets* run_outlets() { return current_outlets().get(); }

}  // namespace ambula
