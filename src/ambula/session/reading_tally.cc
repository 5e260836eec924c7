#include "ambula/session/reading_tally.h"

#include "ambula/core/clock.h"

namespace ambula {
namespace {

constexpr size_t kMaxImplausibilities = 100;

}  // namespace

ReadingTally::ReadingTally() { summary_.implausibilities.reserve(kMaxImplausibilities); }

void ReadingTally::begin_block() { block_began_s_ = busy_since_s_ = steady_s(); }

void ReadingTally::end_block() { earlier_busy_s_ += steady_s() - busy_since_s_; }

void ReadingTally::add(const Reading& reading) {
  const double now_s = steady_s();
  if (!reading.probabilities.empty()) {
    summary_.decision_ms.add(1000 * (earlier_busy_s_ + now_s - busy_since_s_));
    latency_ms_.add(1000 * (now_s - block_began_s_));
  }
  earlier_busy_s_ = 0;
  busy_since_s_ = now_s;

  summary_.n_artefacts += reading.has_artefact ? 1 : 0;
  const bool is_implausible = reading.doubt && reading.faults.any();
  std::vector<Implausibility>& noted = summary_.implausibilities;
  if (is_implausible && !was_implausible_ && noted.size() < kMaxImplausibilities)
    noted.push_back({reading.time_s, *reading.doubt, reading.is_in_motion});
  was_implausible_ = is_implausible;
}

LoopSummary ReadingTally::summary(const std::optional<Decoding>& decoding) const {
  LoopSummary summary = summary_;
  if (!decoding) return summary;
  if (const auto& failure = decoding->first_failure())
    summary.decoder_failure = {failure->time_s, failure->fault, failure->cause};
  summary.gain = decoding->gain();
  summary.n_invalid_samples = decoding->n_invalid_samples();
  return summary;
}

}  // namespace ambula
