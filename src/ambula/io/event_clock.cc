#include "ambula/io/event_clock.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/look_alike.h"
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

// Two times of one event differ by less than this, if either was rounded to a sample.
constexpr double kRoundingSamples = 0.75;
// They differ by less than this if one also counts its samples from 1.
constexpr double kAgreeingSamples = 1.75;

enum class Clock { kFirstSample, kStamps, kDate, kNumbering };
enum class NamedClock { kStart, kOwn, kStored, kNone };

NamedClock named_clock(const std::string& name) {
  constexpr auto kNames = std::to_array<std::string_view>({"start", "own", "stored"});
  return name.empty() ? NamedClock::kNone
                      : static_cast<NamedClock>(choose(setting("events_clock"), name, kNames));
}

bool has_time_near(std::span<const double> sorted_s, double time_s, double tolerance_s) {
  const auto next = std::ranges::lower_bound(sorted_s, time_s - tolerance_s);
  return next != sorted_s.end() && *next <= time_s + tolerance_s;
}

// Returns the index of the list of times that the file's own events bear out, if one does better
// than the others, and meets at least half of them or of itself.
std::optional<size_t> borne_out(std::span<const std::vector<double>> candidates_s,
                                const RecordingInfo& info) {
  std::vector<double> own_s = each(info.events, &Event::onset_s);
  std::erase_if(own_s, [](double time_s) { return std::isnan(time_s); });
  std::ranges::sort(own_s);
  const auto counts = each(candidates_s, [&](const std::vector<double>& times_s) -> size_t {
    return std::ranges::count_if(times_s, [&](double time_s) {
      return has_time_near(own_s, time_s, kRoundingSamples / info.sampling_rate_hz);
    });
  });
  const size_t most = std::ranges::max(counts);
  if (std::ranges::count(counts, most) > 1 ||
      2 * most < std::min(own_s.size(), candidates_s[0].size()))
    return {};
  return place_of(counts, most);
}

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
    if (written_.counts_samples)
      return scored({clock, origin_s, 1 / info_.sampling_rate_hz, "samples"});
    const double unit_s = written_.seconds_per_unit > 0 ? written_.seconds_per_unit : 1;
    // A time of day carries no date.
    if (written_.are_clock_times && !sorted_.empty() && sorted_.back() < kDayS)
      origin_s = std::fmod(origin_s, kDayS);
    return scored({clock, origin_s, unit_s, written_.seconds_per_unit > 0 ? "" : "seconds"});
  }

  // Returns the clocks that the times may be on, in the plain unit. The likeliest comes first.
  std::vector<Reading> clocks(bool with_first_sample) const {
    std::vector<Reading> found;
    if (info_.clock.time_at_stamp_s && !written_.counts_samples)
      found.push_back(plain(Clock::kStamps, info_.clock.first_stamp_s));
    if (info_.clock.start_date_s && !written_.counts_samples)
      found.push_back(plain(Clock::kDate, *info_.clock.start_date_s));
    if (with_first_sample)
      found.insert(written_.suggests_stamps ? found.end() : found.begin(),
                   plain(Clock::kFirstSample, 0));
    if (const double start_s = numbering_start_s(info_);
        start_s != 0 || (found.empty() && written_.counts_samples))
      found.push_back(plain(Clock::kNumbering, start_s));
    return found;
  }

  std::vector<double> times_s(const Reading& reading) const {
    return each(written_.values, [&](double value) {
      const double time_s = value * reading.seconds_per_unit - reading.origin_s;
      return reading.clock == Clock::kStamps
                 ? info_.clock.time_at_stamp_s(info_.clock.first_stamp_s + time_s)
                 : time_s;
    });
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
      if (written_.seconds_per_unit > 0 || written_.are_clock_times || written_.counts_samples)
        continue;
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

// Returns the reading that the source states. A date counts only if it is the recording's, which
// anonymising shifts.
std::optional<Reading> stated_reading(const EventOrigin& origin, const Readings& readings,
                                      RecordingInfo& info) {
  if (origin.zero_date_s && info.clock.start_date_s) {
    Reading dated =
        readings.plain(Clock::kFirstSample, *info.clock.start_date_s - *origin.zero_date_s);
    if (dated.inside_share > 0) return dated;
  }
  if (origin.zero_date_s)
    info.warnings.emplace_back(
        "The events count from an orig_time, and the recording has no date that fits it. Check "
        "that they lie where they should.");
  if (!origin.first_sample_s) return {};
  return readings.plain(Clock::kFirstSample, *origin.first_sample_s);
}

Reading choose_reading(const WrittenOnsets& written, const Readings& readings, NamedClock named,
                       RecordingInfo& info) {
  const Reading from_start = readings.plain(Clock::kFirstSample, 0);
  std::vector<Reading> clocks{from_start};
  if (named == NamedClock::kOwn) {
    clocks = readings.clocks(false);
    if (clocks.empty())
      fail(
          "{}: the recording has neither time stamps nor a date. Give times from its first sample.",
          setting("events_clock", "own"));
  } else if (named != NamedClock::kStart) {
    const auto stated = stated_reading(written.origin, readings, info);
    if (stated && written.origin.spans_other_parts) return *stated;
    clocks = stated ? std::vector{*stated} : readings.clocks(true);
  }
  // One or two of the file's events could be met by chance.
  if (clocks.size() > 1 && info.events.size() > 2) {
    const auto times_s = each(clocks, [&](const Reading& one) { return readings.times_s(one); });
    if (const auto proven = borne_out(times_s, info)) return clocks[*proven];
  }
  // The first clock is the likelier. Another must fit all events, or many more, to be taken.
  Reading best = std::ranges::max(clocks, {}, &Reading::inside_share);
  if (best.inside_share < 1 && 2 * clocks[0].inside_share >= best.inside_share) best = clocks[0];
  const std::vector<Reading> guesses =
      best.inside_share > kLeastInsideShare ? std::vector<Reading>() : readings.guesses(clocks);
  if (guesses.empty() || guesses[0].unit == best.unit) {
    if (best.inside_share == 0)
      return named == NamedClock::kOwn || clocks.size() == 1 ? best : from_start;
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

// Returns the times of the samples that lie so long after the first, if the gaps do not count.
std::vector<double> with_gaps_added(std::span<const double> stored_s, const RecordingInfo& info) {
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  return each(stored_s, [&](double one_s) {
    // Without rounding, a segment's first sample could fall at the end of the one before.
    const double time_s = timeline.time_s(std::round(one_s * info.sampling_rate_hz));
    const auto next = std::ranges::upper_bound(info.segments, time_s, {}, &Segment::onset_s);
    if (next == info.segments.begin() || !(next[-1].effective_rate_hz > 0)) return time_s;
    return next[-1].onset_s +
           (time_s - next[-1].onset_s) * info.sampling_rate_hz / next[-1].effective_rate_hz;
  });
}

// MNE fills the gaps of a FIF file, so its samples' numbers count them too.
bool numbers_its_gaps(const RecordingInfo& info) { return info.format == "FIF"; }

// Returns whether `times_s` count only the stored samples. The file's own events decide that, or
// else the table's column of samples, or else the source's habit.
bool do_skip_gaps(const WrittenOnsets& written, std::span<const double> times_s,
                  RecordingInfo& info) {
  if (info.clock.time_at_stamp_s || numbers_its_gaps(info)) return false;
  const double rate_hz = info.sampling_rate_hz;
  const Timeline timeline(info.segments, rate_hz);
  const std::vector<double> later_s = with_gaps_added(times_s, info);
  std::array<std::vector<double>, 2> in_doubt_s;  // The times as they stand, and with gaps added.
  int votes_to_skip = 0;
  bool is_any_in_gap = false;
  bool is_any_past_end = false;
  for (size_t i = 0; i < times_s.size(); ++i) {
    if (!((later_s[i] - times_s[i]) * rate_hz > kRoundingSamples)) continue;
    in_doubt_s[0].push_back(times_s[i]);
    in_doubt_s[1].push_back(later_s[i]);
    const double position = timeline.position(times_s[i]);
    is_any_in_gap |= (timeline.time_s(position) - times_s[i]) * rate_hz > kRoundingSamples;
    is_any_past_end |= times_s[i] * rate_hz > info.n_samples && position <= info.n_samples;
    if (written.samples.empty()) continue;
    votes_to_skip += std::abs(written.samples[i] - times_s[i] * rate_hz) < kAgreeingSamples ? 1 : 0;
    votes_to_skip -= std::abs(written.samples[i] - position) < kAgreeingSamples ? 1 : 0;
  }
  if (in_doubt_s[0].empty()) return false;
  if (const auto proven = borne_out(in_doubt_s, info)) return proven == 1;
  if (votes_to_skip != 0) return votes_to_skip > 0;
  // The tables that Ambula writes beside its own files count the gaps.
  if (!written.origin.skips_gaps || info.has_exact_rails) return false;
  if (is_any_in_gap != is_any_past_end) return is_any_in_gap;
  info.warnings.push_back(fmt::format(
      "{} events follow a gap, and their times are taken to count only the stored samples. If they "
      "count the gaps too, give {}.",
      in_doubt_s[0].size(), setting("events_clock", "start")));
  return true;
}

void warn_of_other_samples(const WrittenOnsets& written, const PlacedOnsets& placed,
                           RecordingInfo& info) {
  const Timeline timeline(info.segments, info.sampling_rate_hz);
  size_t n_apart = 0;
  for (size_t i = 0; i < written.samples.size(); ++i) {
    const auto is_apart = [&](double position) {
      return std::abs(written.samples[i] - position) > kAgreeingSamples;
    };
    if (is_apart(timeline.position(placed.times_s[i])) &&
        is_apart(written.values[i] * placed.seconds_per_unit * info.sampling_rate_hz))
      ++n_apart;
  }
  if (n_apart > 0)
    info.warnings.push_back(
        fmt::format("For {0} events, the columns '{1}' and 'sample' disagree at {2:g} Hz, and "
                    "'{1}' is used. To "
                    "use the other, remove it.",
                    n_apart, written.heading, info.sampling_rate_hz));
}

}  // namespace

PlacedOnsets place_onsets(const WrittenOnsets& written, const std::string& clock,
                          RecordingInfo& info) {
  const NamedClock named = named_clock(clock);
  const Readings readings(written, info);
  const Reading reading = choose_reading(written, readings, named, info);
  PlacedOnsets placed{readings.times_s(reading), reading.seconds_per_unit};
  bool skips_gaps = named == NamedClock::kStored;
  if (reading.unit == "samples") {
    const bool is_numbering = written.origin.skips_gaps || reading.clock == Clock::kNumbering;
    skips_gaps |= !(is_numbering && numbers_its_gaps(info));
  } else if (named == NamedClock::kNone) {
    skips_gaps = do_skip_gaps(written, placed.times_s, info);
  }
  if (skips_gaps) placed.times_s = with_gaps_added(placed.times_s, info);
  warn_of_other_samples(written, placed, info);
  return placed;
}

double numbering_start_s(const RecordingInfo& info) {
  return info.clock.time_at_stamp_s ? 0 : info.clock.first_stamp_s;
}

void keep_events_of_part(double end_s, double sampling_rate_hz, std::vector<Event>& events) {
  const double half_sample_s = 0.5 / sampling_rate_hz;
  std::erase_if(events, [&](const Event& event) {
    const double reach_s = marks_bad_signal(event.label) ? event.duration_s : 0;
    return event.onset_s + reach_s < -half_sample_s || event.onset_s >= end_s - half_sample_s;
  });
}

void warn_of_disagreement(std::span<const Event> table, RecordingInfo& info) {
  // BrainVision puts a marker's type before its label, and a table may leave that out.
  const auto key_of = [](const Event& event) {
    return label_key(std::string_view(event.label).substr(event.label.rfind('/') + 1));
  };
  std::map<std::string, std::vector<double>> own_s;
  for (const Event& event : info.events) {
    if (!is_note_on_signal(event.label) && !std::isnan(event.onset_s))
      own_s[key_of(event)].push_back(event.onset_s);
  }
  for (auto& [key, times_s] : own_s) std::ranges::sort(times_s);
  std::vector<const Event*> apart;
  for (const Event& event : table) {
    const auto own = own_s.find(key_of(event));
    if (own != own_s.end() && !std::isnan(event.onset_s) &&
        !has_time_near(own->second, event.onset_s, kAgreeingSamples / info.sampling_rate_hz))
      apart.push_back(&event);
  }
  if (apart.empty()) return;
  info.warnings.push_back(fmt::format(
      "The table disagrees with the file's own events: the file lacks {} of its events, such as "
      "'{}' at {:.3f} s, and has their labels at other times. The table is used. Check that it is "
      "this recording's, or name its clock with {}.",
      apart.size(), apart[0]->label, apart[0]->onset_s, setting("events_clock")));
}

}  // namespace ambula
