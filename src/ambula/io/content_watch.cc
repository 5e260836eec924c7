#include "ambula/io/content_watch.h"

#include <algorithm>
#include <cmath>

namespace ambula {
namespace {

// In this file, a step is a change between consecutive samples, and a level is a distinct value.
constexpr size_t kLeastSamples = 48;
constexpr size_t kLeastSteps = 8;
// Coarsely quantised EEG can have as few levels as a marker channel, but does not stay on them. So
// more levels count as codes when they are held than when they change often.
constexpr size_t kMostHeldLevels = 16;
constexpr size_t kMostLevels = 8;
constexpr double kMostStepsWhenHeld = 0.1;  // This is a share of the samples.
// Markers can have any number of codes, and seldom change.
constexpr double kMostStepsWhenSparse = 0.02;
// Codes lie in this range. An electrode that flips between its rails has values outside it.
constexpr double kLowestCode = -1000;
constexpr double kHighestCode = 65535;
// A settling electrode can drift one way for a while, though not evenly, and not for this long.
constexpr size_t kLongestDriftSteps = 1000;
// Unix time is above this, and a float rounds it so coarsely that a clock can seem flat.
constexpr double kLeastUnixTimeS = 1e9;
// Two steps count as equal if they differ by at most this share, apart from rounding.
constexpr double kEvenStepTolerance = 0.01;
// A counter steps back where it wraps, but at most once in this many steps.
constexpr size_t kLeastStepsPerWrap = 10;

}  // namespace

void ContentWatch::add(float sample) {
  if (const double step = sample - last_; n_samples_ > 0 && step != 0) {
    ++(step > 0 ? n_rises_ : n_falls_);
    const double rounding = 2 * std::numeric_limits<float>::epsilon() * std::abs(sample);
    n_even_steps_ +=
        std::abs(step - last_step_) <= kEvenStepTolerance * std::abs(step) + rounding ? 1 : 0;
    last_step_ = step;
  }
  ++n_samples_;
  last_ = sample;
  min_ = std::min(min_, last_);
  max_ = std::max(max_, last_);
  is_whole_ &= sample == std::round(sample);
  if (levels_.size() <= kMostHeldLevels && std::ranges::count(levels_, sample) == 0)
    levels_.push_back(sample);
}

bool ContentWatch::is_counter() const {
  if (min_ >= kLeastUnixTimeS && n_falls_ == 0) return true;
  const size_t n_steps = n_rises_ + n_falls_;
  const size_t n_back = std::min(n_rises_, n_falls_);
  if (n_steps < kLeastSteps || kLeastStepsPerWrap * n_back > n_steps) return false;
  return 2 * n_even_steps_ > n_steps || (n_back == 0 && n_steps >= kLongestDriftSteps);
}

Content ContentWatch::content() const {
  if (n_samples_ < kLeastSamples) return Content::kUnclear;
  if (is_counter()) return Content::kCounter;
  const size_t n_steps = n_rises_ + n_falls_;
  const bool is_sparse = is_whole_ && n_steps < kMostStepsWhenSparse * n_samples_;
  if (levels_.size() > kMostHeldLevels && !is_sparse)
    return n_rises_ > 0 && n_falls_ > 0 ? Content::kSignal : Content::kUnclear;
  if (levels_.size() == 1) return Content::kFlat;
  const bool are_codes = n_steps < kMostStepsWhenHeld * n_samples_
                             ? min_ >= kLowestCode && max_ <= kHighestCode
                             : levels_.size() <= kMostLevels && is_whole_ && min_ >= 0;
  return are_codes ? Content::kLevels : Content::kFlat;
}

}  // namespace ambula
