#include "ambula/io/formats/table_timing.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/io/board_channels.h"
#include "ambula/io/conventions.h"
#include "ambula/io/formats/row_clock.h"
#include "ambula/io/limits.h"
#include "ambula/io/sample_counter.h"
#include "ambula/io/stamp_clock.h"
#include "ambula/io/stated_rate.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr double kDayS = 86400;
// This many rows show the RowClock which steps of the counter are usual.
constexpr size_t kFirstCounts = 5000;
// The guessed unit of a time column must give a rate in this range. Seconds have no upper limit.
constexpr double kLowestRateHz = 20;
constexpr double kHighestRateHz = 8192;
// A guessed unit gets a warning if the rate is within this ratio of 1000 Hz.
constexpr double kNearKilohertzRatio = 1.001;
// Times of arrival are ignored unless their rate is within this share of the stated one, since a
// file that was played back or converted has the times of that.
constexpr double kArrivalRateShare = 0.2;
// Beside a counter, times of arrival show only the pauses that are at least this long.
constexpr double kLeastPauseS = 0.5;

// Units are a factor of 1000 apart, so only one gives a rate that EEG is recorded at. Returns 0 if
// none does.
double guess_seconds_per_unit(double period) {
  for (const double seconds : {1.0, 1e-3, 1e-6, 1e-9}) {
    const double rate_hz = 1 / (period * seconds);
    if (rate_hz >= kLowestRateHz && (seconds == 1 || rate_hz <= kHighestRateHz)) return seconds;
  }
  return 0;
}

// Returns the unit that brings the stamps nearest to a known rate.
double seconds_per_unit_at(double period, double rate_hz) {
  return std::pow(1e3, std::round(std::log(1 / (period * rate_hz)) / std::log(1e3)));
}

double unit_without_rate(double period, std::vector<std::string>& warnings) {
  const double seconds = guess_seconds_per_unit(period);
  if (seconds == 0) {
    fail(
        "the time column steps by {:g}, and its unit is unclear. Head it 'time (s)' or 'time "
        "(ms)', or give {}.",
        period, setting("sampling_rate"));
  }
  const double rate_hz = 1 / (period * seconds);
  if (seconds < 1 && rate_hz > 1e3 / kNearKilohertzRatio && rate_hz < 1e3 * kNearKilohertzRatio) {
    warnings.push_back(
        fmt::format("The time column has no unit, so {} is assumed. {} gives another rate.",
                    seconds == 1e-3   ? "ms"
                    : seconds == 1e-6 ? "us"
                                      : "ns",
                    setting("sampling_rate")));
  }
  return seconds;
}

void require_possible_rate(double rate_hz) {
  if (rate_hz == 0) {
    fail(
        "it gives no sampling rate, and has no time column that advances. Give the rate in Hz "
        "with {}.",
        setting("sampling_rate"));
  }
  if (!(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz)) {
    fail("a sampling rate of {:g} Hz is outside {:g} to {:g} Hz. Give another with {}.", rate_hz,
         kMinSamplingRateHz, kMaxSamplingRateHz, setting("sampling_rate"));
  }
}

// Returns the rate of the time column, or else the one in the lines above the table, or else 0.
double rate_beside_preamble(double stamped_hz, double given_hz, const TableLayout& layout,
                            std::vector<std::string>& warnings) {
  constexpr double kSameRateShare = 0.01;
  const std::vector<double> stated_hz = rates_stated_in(layout.preamble);
  if (stated_hz.empty()) return stamped_hz;
  if (stamped_hz == 0) {
    if (stated_hz.size() > 1 && given_hz == 0)
      fail("its first lines state both {:g} and {:g} Hz. Give the rate with {}.", stated_hz[0],
           stated_hz[1], setting("sampling_rate"));
    return stated_hz.size() == 1 ? stated_hz[0] : 0;
  }
  const auto agrees = [&](double hz) { return std::abs(hz / stamped_hz - 1) <= kSameRateShare; };
  if (given_hz == 0 && std::ranges::none_of(stated_hz, agrees))
    warnings.push_back(fmt::format(
        "The first lines state {:g} Hz, and the time column gives {:g} Hz, which is used. {} gives "
        "another rate.",
        stated_hz[0], stamped_hz, setting("sampling_rate")));
  return stamped_hz;
}

void add_breaks(std::span<const Segment> segments, double rate_hz, double least_gap_s,
                std::vector<Break>& breaks) {
  double position = 0;
  for (size_t i = 1; i < segments.size(); ++i) {
    const Segment& before = segments[i - 1];
    position += before.n_samples;
    const double gap_s = segments[i].onset_s - before.onset_s - before.n_samples / rate_hz;
    if (gap_s >= least_gap_s) breaks.push_back({position, gap_s});
  }
}

// Returns each row's number among all samples, the lost ones included. The result is empty if the
// packets' numbers keep no steady step.
std::vector<double> sample_numbers(std::span<const double> packet_numbers, std::string_view board) {
  SampleCounter counter;
  std::vector<double> numbers;
  size_t n_lost = 0;
  for (const double packet : packet_numbers) {
    n_lost += counter.n_lost_before(counter_of_board(board, packet)).value_or(0);
    numbers.push_back(numbers.size() + n_lost);
  }
  if (!counter.is_believed()) numbers.clear();
  return numbers;
}

}  // namespace

double TableTiming::read_stamp(const TableReader& rows) {
  const std::string_view cell = rows.text(*table_.time_column);
  const auto clock_s = cell.find(':') == std::string::npos ? std::nullopt : parse_clock_time(cell);
  if (!clock_s) {
    return table_.has_arrival_times ? parse_cell(cell).value_or(NAN)
                                    : rows.number(*table_.time_column);
  }
  constexpr double kHourS = 3600;
  if (!stamps_.empty() && *clock_s < kHourS && stamps_.back() - days_s_ > kDayS - kHourS &&
      stamps_.back() - days_s_ <= kDayS)
    days_s_ += kDayS;
  return *clock_s + days_s_;
}

void TableTiming::add(const TableReader& rows) {
  if (table_.time_column) stamps_.push_back(read_stamp(rows));
  if (table_.counter_column && (!table_.time_column || table_.has_arrival_times))
    counts_.push_back(parse_cell(rows.text(*table_.counter_column)).value_or(NAN));
}

std::vector<Segment> TableTiming::counted_segments(double rate_hz,
                                                   std::vector<std::string>& warnings) const {
  const auto first_counts = std::span(counts_).first(std::min(counts_.size(), kFirstCounts));
  RowClock clock(first_counts, table_.counter_modulus);
  for (const double count : counts_) clock.add(count);
  const double step = clock.period();
  return clock.segments(rate_hz, step > 0 ? 1 / (step * rate_hz) : 0, warnings);
}

void TableTiming::finish(double given_rate_hz, RecordingInfo& info) {
  const double known_hz = table_.sampling_rate_hz > 0 ? table_.sampling_rate_hz : given_rate_hz;
  if (known_hz != 0) require_possible_rate(known_hz);
  double unit_s = table_.seconds_per_unit;
  double period = usual_period(stamps_, 0, unit_s);
  if (period > 0 && unit_s == 0)
    unit_s = known_hz > 0 ? seconds_per_unit_at(period, known_hz)
                          : unit_without_rate(period, info.warnings);
  if (period > 0)
    period = usual_period(stamps_, known_hz > 0 ? 1 / (known_hz * unit_s) : 0, unit_s);
  const double stamped_hz = period > 0 ? 1 / (period * unit_s) : 0;
  const bool are_stamps_usable = stamped_hz >= kMinSamplingRateHz &&
                                 stamped_hz <= kMaxSamplingRateHz &&
                                 !(table_.has_arrival_times && known_hz > 0 &&
                                   std::abs(stamped_hz / known_hz - 1) > kArrivalRateShare);
  std::shared_ptr<const StampClock> clock;
  if (are_stamps_usable) {
    for (double& stamp : stamps_) stamp *= unit_s;
    clock = std::make_shared<StampClock>(std::move(stamps_), 1 / stamped_hz);
  }

  double own_hz = table_.sampling_rate_hz;
  if (own_hz == 0)
    own_hz = rate_beside_preamble(clock ? clock->round_rate_hz() : stamped_hz, given_rate_hz,
                                  table_.layout, info.warnings);
  const double rate_hz = given_rate_hz != 0 ? given_rate_hz : own_hz;
  require_possible_rate(rate_hz);
  // A time column without a unit may merely count.
  if (table_.sampling_rate_hz > 0 || table_.seconds_per_unit > 0 || period != 1)
    warn_of_other_rate(own_hz, rate_hz, info.warnings);
  info.sampling_rate_hz = rate_hz;
  for (Channel& channel : info.channels) channel.sampling_rate_hz = rate_hz;

  info.segments = {{0, info.n_samples}};
  if (!table_.packet_board.empty()) counts_ = sample_numbers(counts_, table_.packet_board);
  if (!counts_.empty()) info.segments = counted_segments(rate_hz, info.warnings);
  if (!clock) return;
  if (table_.sampling_rate_hz > 0 && counts_.empty())
    clock->compare_with_rate(own_hz, info.warnings);
  const std::vector<Segment> stamped = clock->segments(rate_hz, false, info.warnings);
  std::vector<Break> breaks;
  if (counts_.empty()) {
    info.segments = stamped;
  } else {
    add_breaks(stamped, rate_hz, kLeastPauseS, breaks);
    const bool has_pause = !breaks.empty();
    add_breaks(info.segments, rate_hz, -HUGE_VAL, breaks);
    if (has_pause) info.segments = segments_between(breaks, info.n_samples, rate_hz);
  }
  info.clock.first_stamp_s = clock->first_stamp_s();
  info.clock.time_at_stamp_s = [clock, stamped, rate_hz, is_counted = !counts_.empty(),
                                by_stamps = Timeline(stamped, rate_hz),
                                by_counter = Timeline(info.segments, rate_hz)](double stamp_s) {
    const double time_s = clock->time_s(stamp_s, stamped, rate_hz);
    return is_counted ? by_counter.time_s(by_stamps.position(time_s)) : time_s;
  };
}

}  // namespace ambula
