#include "ambula/io/stamp_clock.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/io/formats/xdf_clock.h"
#include "ambula/io/limits.h"
#include "ambula/io/quantile_of.h"

namespace ambula {
namespace {

// The lag must stay shifted for this many samples, and for twice the shift, in which a sender
// works off a backlog. Jitter is measured over stretches of up to the same length.
constexpr size_t kLastingSamples = 2048;
constexpr double kMostLastingSamples = 65536;
// The lag before a step is the median over this many samples.
constexpr size_t kLevelSamples = 256;
// A jump of more samples than this is wild if a second jump soon takes it back.
constexpr double kWildSamples = 10;
constexpr double kWildRemainder = 0.25;
// The first and the last stamps have no way back. A single one is wild after any such jump, and a
// packet of them after a jump of this length.
constexpr double kWildEndS = 1000;
constexpr size_t kLeastSamplesForWildEnd = 16;
// A jump of this length, three years, is to another clock, and is no gap.
constexpr double kOtherClockS = 1e8;
// These bound the share by which a measured rate may be rounded. Stamps with a few digits can step
// evenly and still be off by 1 in 100,000.
constexpr double kLeastRateTolerance = 1e-5;
constexpr double kMostRateTolerance = 0.02;
// A segment's own rate is measured only if it lasts this long, and is believed only within this
// factor of the nominal one.
constexpr double kLeastMeasuredS = 2;
constexpr double kMostRateRatio = 10;
// Jitter can put stamps out of order, so the nearest is sought this many samples around.
constexpr size_t kSearchSamples = 64;
constexpr size_t kMostSearchedResets = 100;

LineFit line_through(std::span<const double> stamps) {
  LineFit line;
  for (size_t i = 0; i < stamps.size(); ++i) line.add(i, stamps[i] - stamps[0]);
  return line;
}

}  // namespace

StampClock::StampClock(std::vector<double> stamps_s, double period_s)
    : stamps_s_(std::move(stamps_s)), period_s_(period_s) {
  mend_stamps();
  mend_ends();
  // The breaks give a better period, which in turn shows smaller breaks.
  for (int round = 0; round < 2; ++round) {
    jitter_samples_ = measure_jitter();
    find_breaks();
    measure_period();
  }
}

// Replaces missing and wild stamps by those that their neighbours imply.
void StampClock::mend_stamps() {
  std::vector<double>& stamps = stamps_s_;
  const size_t n = stamps.size();
  const auto is_known = [](double stamp_s) { return std::abs(stamp_s) < kMaxStampS; };
  const size_t known = std::ranges::find_if(stamps, is_known) - stamps.begin();
  const double origin_s = known < n ? stamps[known] - known * period_s_ : 0;
  for (size_t i = 0; i < n; ++i) {
    if (!is_known(stamps[i])) stamps[i] = i == 0 ? origin_s : stamps[i - 1] + period_s_;
  }
  for (size_t out = 1; out < n; ++out) {
    const double jump = excess(out);
    if (std::abs(jump) <= kWildSamples) continue;
    for (size_t back = out + 1; back < std::min(n, out + kLevelSamples); ++back) {
      if (std::abs(excess(back) + jump) > kWildRemainder * std::abs(jump)) continue;
      const double step_s = (stamps[back] - stamps[out - 1]) / (back - out + 1);
      for (size_t i = out; i < back; ++i) stamps[i] = stamps[i - 1] + step_s;
      out = back;
      break;
    }
  }
}

void StampClock::mend_ends() {
  std::vector<double>& stamps = stamps_s_;
  const size_t n = stamps.size();
  for (size_t n_wild = std::min(n / kLeastSamplesForWildEnd, kLevelSamples); n_wild > 0; --n_wild) {
    const double least = n_wild == 1 ? kWildSamples : kWildEndS / period_s_;
    if (std::abs(excess(n_wild)) > least) {
      for (size_t i = n_wild; i-- > 0;) stamps[i] = stamps[i + 1] - period_s_;
    }
    if (std::abs(excess(n - n_wild)) > least) {
      for (size_t i = n - n_wild; i < n; ++i) stamps[i] = stamps[i - 1] + period_s_;
    }
  }
}

// Jitter moves the lag both ways, where losses only raise it and resets only lower it. So a
// stretch's jitter is the smaller of its largest rise and its largest fall.
double StampClock::measure_jitter() const {
  const size_t length = std::clamp(stamps_s_.size() / 4, kLevelSamples, kLastingSamples);
  std::vector<double> jitters;
  for (size_t first = 0; first < stamps_s_.size(); first += length) {
    double lowest = lag(first);
    double highest = lowest;
    double rise = 0;
    double fall = 0;
    for (size_t i = first; i < std::min(first + length, stamps_s_.size()); ++i) {
      const double now = lag(i);
      lowest = std::min(lowest, now);
      highest = std::max(highest, now);
      rise = std::max(rise, now - lowest);
      fall = std::max(fall, highest - now);
    }
    jitters.push_back(std::min(rise, fall));
  }
  return quantile_of(std::move(jitters), 0.5);
}

// Returns whether the lag stays shifted in `direction`, +1 or -1, from sample `step` on.
bool StampClock::is_lasting(size_t step, size_t segment_first, int direction) const {
  std::vector<double> before;
  for (size_t i = std::max(segment_first, step - std::min(step, kLevelSamples)); i < step; ++i)
    before.push_back(lag(i));
  const double level = quantile_of(std::move(before), 0.5);
  const double jump = std::abs(excess(step));
  // While a backlog is worked off, the lag falls by many small steps, none of which is a reset.
  if (direction < 0 && level - lag(step) > 2 * jump + jitter_samples_) return false;
  const auto n_lasting =
      static_cast<size_t>(std::min(kLastingSamples + 2 * jump, kMostLastingSamples));
  for (size_t i = step; i < std::min(step + n_lasting, stamps_s_.size()); ++i) {
    // A much larger jump the other way is a break of its own, and not the way back.
    if (-direction * excess(i) > kWildSamples + jump / kWildRemainder) return true;
    if (direction * (lag(i) - level) <= jitter_samples_ + 0.5) return false;
  }
  return true;
}

void StampClock::find_breaks() {
  firsts_ = {0};
  resets_.clear();
  for (size_t i = 1; i < stamps_s_.size(); ++i) {
    const bool is_back = stamps_s_[i] < stamps_s_[i - 1];
    if (!(is_back || excess(i) > 0.5) || std::abs(excess(i)) <= jitter_samples_ + 0.5 ||
        !is_lasting(i, firsts_.back(), is_back ? -1 : 1))
      continue;
    firsts_.push_back(i);
    if (is_back) resets_.push_back(i);
  }
  firsts_.push_back(stamps_s_.size());
}

std::span<const double> StampClock::stamps_of(size_t segment) const {
  return std::span(stamps_s_).subspan(firsts_[segment], firsts_[segment + 1] - firsts_[segment]);
}

// Stamps are late and never early, so the earliest of each block lie on the amplifier's own line.
// The period is the median of the slopes between those that are half a segment apart, in which a
// slope weighs as much as the square of its length.
void StampClock::measure_period() {
  constexpr size_t kBlocks = 16;
  std::vector<std::pair<double, double>> slopes;
  double weights = 0;
  for (size_t segment = 0; segment + 1 < firsts_.size(); ++segment) {
    const size_t n = stamps_of(segment).size();
    std::vector<size_t> earliest(std::min(n, kBlocks), SIZE_MAX);
    for (size_t s = 0; s < n; ++s) {
      size_t& sample = earliest[s * earliest.size() / n];
      const size_t i = firsts_[segment] + s;
      if (sample == SIZE_MAX || lag(i) < lag(sample)) sample = i;
    }
    for (size_t block = 0; block < earliest.size() / 2; ++block) {
      const size_t from = earliest[block];
      const size_t to = earliest[block + (earliest.size() + 1) / 2];
      const double length = to - from;
      slopes.emplace_back((stamps_s_[to] - stamps_s_[from]) / length, length * length);
      weights += length * length;
    }
  }
  std::ranges::sort(slopes);
  double below = 0;
  for (const auto& [slope_s, weight] : slopes) {
    below += weight;
    if (below < weights / 2) continue;
    if (slope_s > period_s_ / kMostRateRatio) period_s_ = slope_s;
    return;
  }
}

double StampClock::round_rate_hz() const {
  size_t longest = 1;
  for (size_t segment = 0; segment + 1 < firsts_.size(); ++segment)
    longest = std::max(longest, stamps_of(segment).size());
  // Stamps that jitter are a computer's, and its crystal is not the amplifier's.
  const double least = jitter_samples_ > 0.5 ? kCrystalShare : kLeastRateTolerance;
  const double tolerance = std::clamp(2 * jitter_samples_ / longest, least, kMostRateTolerance);
  const double measured_hz = 1 / period_s_;
  for (const double grid_hz : {128.0, 50.0, 1.0, 0.1, 0.01}) {
    const double round_hz = std::round(std::round(measured_hz / grid_hz) * grid_hz * 100) / 100;
    if (std::abs(round_hz - measured_hz) <= tolerance * measured_hz) return round_hz;
  }
  return measured_hz;
}

void StampClock::compare_with_rate(double stated_hz, std::vector<std::string>& warnings) const {
  constexpr double kRateTolerance = 0.005;
  if (std::abs(period_s_ * stated_hz - 1) <= kRateTolerance) return;
  const double missing_s = stamps_s_.size() * (period_s_ - 1 / stated_hz);
  warnings.push_back(fmt::format(
      "The time stamps show {:.2f} Hz, not the nominal {:g} Hz. {}Filters use the nominal rate, "
      "and "
      "each event is on the sample with its stamp.",
      1 / period_s_, stated_hz,
      missing_s > 0
          ? fmt::format("That rate is wrong, or about {:.0f} s were lost in pieces that the "
                        "stamps do not locate. ",
                        missing_s)
          : ""));
}

bool StampClock::is_steady() const {
  constexpr double kMostDeviationShare = 0.002;
  for (size_t segment = 0; segment + 1 < firsts_.size(); ++segment) {
    const std::span<const double> stamps = stamps_of(segment);
    const LineFit line = line_through(stamps);
    const double most_s = period_s_ * std::max(1.0, kMostDeviationShare * stamps.size());
    for (size_t i = 0; i < stamps.size(); ++i) {
      if (std::abs(stamps[i] - stamps[0] - line.at(i)) > most_s) return false;
    }
  }
  return true;
}

std::vector<Segment> StampClock::segments(double rate_hz, bool measures_rates,
                                          std::vector<std::string>& warnings) const {
  std::vector<Segment> segments;
  double origin_s = stamps_s_[0];
  double end_s = 0;
  for (size_t segment = 0; segment + 1 < firsts_.size(); ++segment) {
    const std::span<const double> stamps = stamps_of(segment);
    if (std::ranges::binary_search(resets_, firsts_[segment]) ||
        stamps[0] - origin_s > kOtherClockS)
      origin_s = stamps[0] - end_s;
    const double own_hz = measures_rates ? 1 / line_through(stamps).slope() : 0;
    const bool is_measured = stamps.back() - stamps[0] >= kLeastMeasuredS &&
                             own_hz > rate_hz / kMostRateRatio && own_hz < rate_hz * kMostRateRatio;
    segments.push_back(
        {std::max(stamps[0] - origin_s, end_s), stamps.size(), is_measured ? own_hz : 0});
    end_s = segments.back().onset_s +
            stamps.size() / (is_measured ? std::min(own_hz, rate_hz) : rate_hz);
  }
  if (!resets_.empty()) {
    warnings.push_back(fmt::format(
        "Time runs backwards {} times. A segment starts at each, with no gap before it. If the "
        "rows are overlapping epochs, samples count twice; export the continuous signal.",
        resets_.size()));
  }
  return segments;
}

// Where a reset makes a stamp occur twice, the earlier sample is taken.
size_t StampClock::nearest_sample(double stamp_s) const {
  size_t nearest = 0;
  for (size_t r = 0; r <= std::min(resets_.size(), kMostSearchedResets); ++r) {
    const size_t first = r == 0 ? 0 : resets_[r - 1];
    const size_t end = r < resets_.size() ? resets_[r] : stamps_s_.size();
    size_t low = first;
    for (size_t high = end; high - low > 1;) {
      const size_t middle = low + (high - low) / 2;
      (stamps_s_[middle] <= stamp_s ? low : high) = middle;
    }
    const size_t reach = jitter_samples_ > 1 ? kSearchSamples : 1;
    for (size_t i = low - std::min(low - first, reach); i < std::min(low + reach + 1, end); ++i) {
      if (std::abs(stamps_s_[i] - stamp_s) < std::abs(stamps_s_[nearest] - stamp_s)) nearest = i;
    }
    if (std::abs(stamps_s_[nearest] - stamp_s) <= period_s_) break;
  }
  return nearest;
}

double StampClock::time_s(double stamp_s, std::span<const Segment> segments, double rate_hz) const {
  constexpr double kMostSampleShare = 0.49;
  if (!std::isfinite(stamp_s)) return stamp_s;
  const size_t sample = nearest_sample(stamp_s);
  const size_t index = std::ranges::upper_bound(firsts_, sample) - firsts_.begin() - 1;
  const Segment& segment = segments[index];
  const double own_hz = segment.effective_rate_hz > 0 ? segment.effective_rate_hz : rate_hz;
  const double sample_s = segment.onset_s + (sample - firsts_[index]) / own_hz;
  const double apart_s = stamp_s - stamps_s_[sample];
  if (apart_s < 0 && sample == firsts_[index]) {
    if (index == 0) return sample_s + apart_s;
    const Segment& previous = segments[index - 1];
    return std::max(sample_s + apart_s, previous.onset_s + previous.n_samples / rate_hz);
  }
  if (apart_s > 0 && sample + 1 == firsts_[index + 1]) {
    return index + 1 < segments.size() ? std::min(sample_s + apart_s, segments[index + 1].onset_s)
                                       : sample_s + apart_s;
  }
  return sample_s + std::clamp(apart_s, -kMostSampleShare / own_hz, kMostSampleShare / own_hz);
}

}  // namespace ambula
