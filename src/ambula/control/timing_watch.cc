#include "ambula/control/timing_watch.h"

namespace ambula {
namespace {

// A decision that takes longer is the fault kDecoderHung.
constexpr double kLongestDecisionS = 0.25;
// A time stamp may be this many times `max_silence_s` old, since its age includes the amplifier's
// own delay.
constexpr double kMaxAgeInSilences = 2;
// A pause of Ambula's own is blamed for late samples if it took this share of `max_silence_s`.
constexpr double kStallShareOfSilence = 0.5;
// That holds for this long, since the samples need a second to count as in step again.
constexpr double kStallAftermathS = 2;

}  // namespace

FaultSet TimingWatch::begin_block(double time_s, double signal_s, bool had_to_wait, double age_s) {
  if (is_source_away_) arrivals_.restart(time_s);
  is_source_away_ = false;
  busy_since_s_ = time_s;
  is_stale_ = !(age_s <= kMaxAgeInSilences * max_silence_s_);
  return arrivals_.arrive(time_s, signal_s, had_to_wait);
}

void TimingWatch::note_decoded(double time_s) {
  if (busy_since_s_) busy_since_s_ = time_s;
}

FaultSet TimingWatch::late(double time_s) const {
  if (is_source_away_) return Fault::kSourceLost;
  FaultSet faults = arrivals_.faults(time_s);
  if (is_stale_ && arrivals_.has_settled()) faults |= Fault::kBacklog;
  // While a block is being decoded no other can be taken in, so the silence is not the source's.
  if (busy_since_s_ &&
      (faults.has(Fault::kNoSamples) || time_s - *busy_since_s_ > kLongestDecisionS)) {
    faults = faults.without(Fault::kNoSamples);
    faults |= Fault::kDecoderHung;
  }
  return faults;
}

// After a stall of the whole process, samples are late through no fault of the source. The STOP is
// the same, and only the fault's name differs.
FaultSet TimingWatch::judge(double time_s, FaultSet found) {
  if (time_s - judged_s_.value_or(time_s) > kStallShareOfSilence * max_silence_s_)
    stalled_s_ = time_s;
  judged_s_ = time_s;
  found |= late(time_s);
  FaultSet others =
      found.without(Fault::kNoSamples).without(Fault::kBacklog).without(Fault::kDecoderHung);
  if (others == found || time_s - stalled_s_ > kStallAftermathS) return found;
  others |= Fault::kStalled;
  return others;
}

}  // namespace ambula
