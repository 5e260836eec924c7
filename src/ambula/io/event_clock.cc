#include "ambula/io/event_clock.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr double kDayS = 86400;
// Time zones differ by multiples of this, and from UTC by at most so many of them.
constexpr double kZoneStepS = 1800;
constexpr int kMostZoneSteps = 28;
// An event this near to the signal still counts as inside it.
constexpr double kMarginS = 1;
// The plain reading stands if it puts this share of the events inside the signal.
constexpr double kLeastInsideShare = 0.5;
// Any numbers fit into a signal once they are divided by enough, or shifted. So a guess must put
// nearly all events inside, and spread them over this share of the signal.
constexpr double kNearlyAll = 0.9;
constexpr double kLeastCoveredShare = 0.25;
// Of two units that fit, one must spread the events this much further than the other.
constexpr double kLeastCoverageRatio = 1.9;

enum class Clock { kFirstSample, kStamps, kDate };

// A reading is one way to understand the values: time = value * seconds_per_unit - origin_s.
struct Reading {
  Clock clock = Clock::kFirstSample;
  double origin_s = 0;
  double seconds_per_unit = 1;
  std::string unit = "seconds";
  double inside_share = 0;
  double covered_share = 0;
};

class Readings {
 public:
  Readings(const WrittenOnsets& written, const RecordingInfo& info)
      : written_(written), info_(info) {
    const Segment& last = info.segments.back();
    end_s_ = last.onset_s + last.n_samples / (last.effective_rate_hz > 0 ? last.effective_rate_hz
                                                                         : info.sampling_rate_hz);
    std::ranges::copy_if(written.values, std::back_inserter(sorted_),
                         [](double value) { return std::isfinite(value); });
    std::ranges::sort(sorted_);
  }

  // Returns the reading in the stated unit, or in seconds, that counts from `origin_s`.
  Reading plain(Clock clock, double origin_s) const {
    const double unit_s = written_.seconds_per_unit > 0 ? written_.seconds_per_unit : 1;
    // A time of day carries no date.
    if (written_.are_clock_times && !sorted_.empty() && sorted_.back() < kDayS)
      origin_s = std::fmod(origin_s, kDayS);
    return scored({clock, origin_s, unit_s, written_.seconds_per_unit > 0 ? "" : "seconds"});
  }

  // Returns the clocks that the recording has beside its first sample, in the plain unit.
  std::vector<Reading> own_clocks() const {
    std::vector<Reading> found;
    if (info_.clock.time_at_stamp_s)
      found.push_back(plain(Clock::kStamps, info_.clock.first_stamp_s));
    if (info_.clock.start_date_s) found.push_back(plain(Clock::kDate, *info_.clock.start_date_s));
    return found;
  }

  // Returns the readings of `clocks` that fit in other units, or else in other time zones. The one
  // that covers most of the signal comes first.
  std::vector<Reading> guesses(std::span<const Reading> clocks) const {
    std::vector<Reading> tried;
    for (const Reading& clock : clocks) {
      // Stamps that start at 0 are no clock of their own.
      if (clock.clock == Clock::kStamps && std::abs(clock.origin_s) < 1 / info_.sampling_rate_hz &&
          clocks.size() > 1)
        continue;
      tried.push_back(clock);
      if (written_.seconds_per_unit > 0 || written_.are_clock_times) continue;
      for (const auto& [unit_s, name] :
           {std::pair(1e-3, "milliseconds"), {1e-6, "microseconds"}, {1e-9, "nanoseconds"}})
        tried.push_back(scored({clock.clock, clock.origin_s, unit_s, name}));
      if (clock.clock == Clock::kFirstSample && info_.sampling_rate_hz != 1e3 &&
          std::ranges::all_of(sorted_, [](double value) { return value == std::round(value); }))
        tried.push_back(scored({clock.clock, 0, 1 / info_.sampling_rate_hz, "samples"}));
    }
    std::vector<Reading> found;
    std::ranges::copy_if(tried, std::back_inserter(found), [&](const Reading& reading) {
      // Far from 0, not even one event falls inside by coincidence.
      return reading.origin_s > kDayS ? reading.inside_share > 0
                                      : reading.inside_share >= kNearlyAll &&
                                            reading.covered_share >= kLeastCoveredShare;
    });
    std::ranges::stable_sort(found, std::greater(), &Reading::covered_share);
    return found.empty() ? in_other_zones(tried) : found;
  }

 private:
  std::vector<Reading> in_other_zones(std::span<const Reading> tried) const {
    std::vector<Reading> found;
    for (const Reading& plain : tried) {
      if (plain.clock == Clock::kFirstSample ||
          (plain.origin_s < kDayS && !written_.are_clock_times))
        continue;
      for (int step = -kMostZoneSteps; step <= kMostZoneSteps; ++step) {
        const double shift_s = step * kZoneStepS;
        const Reading shifted =
            scored({plain.clock, plain.origin_s + shift_s, plain.seconds_per_unit,
                    fmt::format("a time zone {:+g} h from the recording's", shift_s / 3600)});
        if (shifted.inside_share >= kNearlyAll) found.push_back(shifted);
      }
    }
    // In a long recording, several shifts can fit, and then none is believed.
    if (found.size() > 1) found.clear();
    return found;
  }

  Reading scored(Reading reading) const {
    const auto value_at = [&](double time_s) {
      return (time_s + reading.origin_s) / reading.seconds_per_unit;
    };
    const auto first = std::ranges::lower_bound(sorted_, value_at(-kMarginS));
    const auto end = std::ranges::upper_bound(sorted_, value_at(end_s_ + kMarginS));
    if (first >= end) return reading;
    reading.inside_share = static_cast<double>(end - first) / sorted_.size();
    reading.covered_share = (end[-1] - *first) * reading.seconds_per_unit / end_s_;
    return reading;
  }

  const WrittenOnsets& written_;
  const RecordingInfo& info_;
  double end_s_ = 0;
  std::vector<double> sorted_;
};

// Warns if the events also fit the recording's other clock.
void warn_of_rival(const Reading& chosen, std::span<const Reading> clocks, RecordingInfo& info) {
  const bool is_own = chosen.clock != Clock::kFirstSample;
  const auto rival = std::ranges::find_if(clocks, [&](const Reading& other) {
    return 2 * other.inside_share >= chosen.inside_share &&
           is_own == (other.clock == Clock::kFirstSample) &&
           std::abs(other.origin_s - chosen.origin_s) > 1 / info.sampling_rate_hz;
  });
  if (rival == clocks.end()) return;
  info.warnings.push_back(fmt::format(
      "The recording's own clock starts at {:g} s, and the events' times are taken to {}. If they "
      "do not, give {}.",
      chosen.origin_s + rival->origin_s, is_own ? "be on it" : "count from the first sample",
      setting("events_clock", is_own ? "start" : "own")));
}

Reading choose_reading(const WrittenOnsets& written, const std::string& clock,
                       RecordingInfo& info) {
  constexpr auto kClockNames = std::to_array<std::string_view>({"start", "own"});
  const Readings readings(written, info);
  const Reading from_start = readings.plain(Clock::kFirstSample, 0);
  std::vector<Reading> clocks = readings.own_clocks();
  const bool is_named = !clock.empty();
  if (is_named && choose(setting("events_clock"), clock, kClockNames) == 0) {
    clocks = {from_start};
  } else if (is_named && clocks.empty()) {
    fail("{}: the recording has neither time stamps nor a date. Give times from its first sample.",
         setting("events_clock", clock));
  } else if (!is_named) {
    clocks.insert(written.suggests_stamps ? clocks.end() : clocks.begin(), from_start);
  }
  // The first clock is the likelier. Another must fit all events, or many more, to be taken.
  Reading best = std::ranges::max(clocks, {}, &Reading::inside_share);
  if (best.inside_share < 1 && 2 * clocks[0].inside_share >= best.inside_share) best = clocks[0];
  const std::vector<Reading> guesses =
      best.inside_share > kLeastInsideShare ? std::vector<Reading>() : readings.guesses(clocks);
  if (guesses.empty() || guesses[0].unit == best.unit) {
    if (best.inside_share == 0) return is_named ? best : from_start;
    warn_of_rival(best, clocks, info);
    return best;
  }
  for (const Reading& other : guesses) {
    if (other.unit != guesses[0].unit &&
        kLeastCoverageRatio * other.covered_share > guesses[0].covered_share)
      fail(
          "'{0}' has no unit, and both {1} and {2} fit the signal. Head it '{0} (ms)' or '{0} "
          "(samples)'.",
          written.heading, guesses[0].unit, other.unit);
  }
  info.warnings.push_back(
      fmt::format("The events' times do not fit the signal as they stand. They fit best in {}, and "
                  "are read so.",
                  guesses[0].unit));
  return guesses[0];
}

// Samples are counted as they are stored, so the gaps do not count.
PlacedOnsets place_samples(std::span<const double> positions, const RecordingInfo& info) {
  PlacedOnsets placed{{}, 1 / info.sampling_rate_hz};
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  for (const double position : positions) {
    double time_s = timeline.time_s(position);
    const auto next = std::ranges::upper_bound(info.segments, time_s, {}, &Segment::onset_s);
    if (next != info.segments.begin() && next[-1].effective_rate_hz > 0)
      time_s = next[-1].onset_s +
               (time_s - next[-1].onset_s) * info.sampling_rate_hz / next[-1].effective_rate_hz;
    placed.times_s.push_back(time_s);
  }
  return placed;
}

}  // namespace

PlacedOnsets place_onsets(const WrittenOnsets& written, const std::string& clock,
                          RecordingInfo& info) {
  if (written.counts_samples) return place_samples(written.values, info);
  const Reading reading = choose_reading(written, clock, info);
  if (reading.unit == "samples") return place_samples(written.values, info);
  PlacedOnsets placed{{}, reading.seconds_per_unit};
  for (const double value : written.values) {
    const double time_s = value * reading.seconds_per_unit - reading.origin_s;
    placed.times_s.push_back(reading.clock == Clock::kStamps
                                 ? info.clock.time_at_stamp_s(info.clock.first_stamp_s + time_s)
                                 : time_s);
  }
  return placed;
}

}  // namespace ambula
