#include "ambula/session/stream_timing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/core/rate_drift.h"
#include "ambula/core/setting.h"
#include "ambula/loop/state.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

// The first blocks may have waited in a buffer.
constexpr double kSkippedS = 0.5;
constexpr double kShortestS = 1.5;
constexpr size_t kFewestBlocks = 4;
// The least delays of two stretches can differ by this much, and by the usual jitter, by chance.
constexpr double kDelayNoiseS = 0.015;
// A run lasts far longer than a check, and will meet longer silences.
constexpr double kSilenceMargin = 1.5;
constexpr double kSilenceStepS = 0.05;
constexpr double kLongestMaxSilenceS = 2;

void find(StreamTiming& timing, Verdict verdict, std::string text) {
  timing.verdict = std::max(timing.verdict, verdict);
  timing.findings.push_back(std::move(text));
}

struct RateFit {
  double rate_hz = 0;
  double jitter_s = 0;
  bool is_as_stated = false;
};

RateFit fit_rate(std::span<const TimedArrival> arrivals, double stated_hz, bool counts_lost) {
  std::vector<double> signal_s;
  double n_samples = 0;
  signal_s.reserve(arrivals.size());
  for (const TimedArrival& arrival : arrivals)
    signal_s.push_back((n_samples += arrival.n_samples + (counts_lost ? arrival.n_lost : 0)) /
                       stated_hz);
  // The slope is the clock's seconds for each of the signal's. The second pass finds the quickest
  // blocks without the trend, which would else favour those at one end.
  const size_t last = arrivals.size() - 1;
  double slope = (arrivals[last].time_s - arrivals[0].time_s) / (signal_s[last] - signal_s[0]);
  std::vector<double> delays_s(arrivals.size());
  double span_s = 0;
  const auto remove_trend = [&] {
    for (size_t i = 0; i <= last; ++i) delays_s[i] = arrivals[i].time_s - slope * signal_s[i];
  };
  for (int pass = 0; pass < 2; ++pass) {
    remove_trend();
    const size_t third = (arrivals.size() + 2) / 3;
    const size_t early =
        std::min_element(delays_s.begin(), delays_s.begin() + third) - delays_s.begin();
    const size_t late = std::min_element(delays_s.end() - third, delays_s.end()) - delays_s.begin();
    span_s = signal_s[late] - signal_s[early];
    slope = (arrivals[late].time_s - arrivals[early].time_s) / span_s;
  }
  remove_trend();
  const auto [least_s, most_s] = std::ranges::minmax(delays_s);
  const double noise_s = kDelayNoiseS + quantile(delays_s, 0.5) - least_s;
  return {stated_hz / slope, most_s - least_s, std::abs(slope - 1) <= kMaxDrift + noise_s / span_s};
}

void judge_rate(std::span<const TimedArrival> arrivals, const RecordingInfo& info,
                StreamTiming& timing) {
  const double stated_hz = info.sampling_rate_hz;
  RateFit fit = fit_rate(arrivals, stated_hz, /*counts_lost=*/true);
  // A large chunk that is late can pass for a loss. The rate then shows that nothing was lost.
  if (const RateFit whole = fit_rate(arrivals, stated_hz, /*counts_lost=*/false);
      !fit.is_as_stated && whole.is_as_stated) {
    fit = whole;
    timing.n_lost = timing.n_gaps = 0;
  }
  timing.measured_rate_hz = fit.rate_hz;
  timing.jitter_s = fit.jitter_s;
  if (fit.is_as_stated) return;
  find(timing, Verdict::kBad,
       fmt::format(
           "It sends {:.1f} samples a second, and {:g} are stated. A run would stop for that. {}",
           timing.measured_rate_hz, stated_hz,
           info.format == "NIC"
               ? fmt::format("Check {}, {} and the number of channels.", setting("sampling_rate"),
                             setting("nic_extra"))
               : "Check the rate in the amplifier's software, and whether it drops samples."));
}

void judge_clock(std::span<const TimedArrival> arrivals, StreamTiming& timing) {
  const std::vector<double> ages_s = each(arrivals, &TimedArrival::age_s);
  if (std::ranges::any_of(ages_s, [](double age_s) { return age_s != 0; }))
    timing.age_s = quantile(ages_s, 0.5);
  timing.has_other_clock = arrivals.back().clock_offset_s != 0;
  if (timing.has_other_clock) find(timing, Verdict::kGood, std::string(kOtherClockNotice));
}

void propose_tolerance(std::span<const TimedArrival> arrivals, StreamTiming& timing) {
  const double usual_s = SafetyOptions{}.max_silence_s;
  // A run accepts time stamps that are twice as old as its longest silence.
  const double oldest_s = std::ranges::max(each(arrivals, &TimedArrival::age_s));
  const double worst_s = std::max({timing.longest_silence_s, timing.jitter_s, oldest_s / 2});
  timing.needed_max_silence_s =
      std::max(usual_s, std::ceil(kSilenceMargin * worst_s / kSilenceStepS) / (1 / kSilenceStepS));
  if (timing.needed_max_silence_s <= usual_s) return;
  const std::string cause =
      worst_s == oldest_s / 2
          ? fmt::format("Its samples are up to {:.2f} s old.", oldest_s)
          : fmt::format("It sends in bursts, up to {:.2f} s apart or late.", worst_s);
  if (timing.needed_max_silence_s > kLongestMaxSilenceS)
    return find(timing, Verdict::kBad,
                cause + " No run allows that. Check the amplifier's buffering and the network.");
  find(
      timing, Verdict::kFair,
      fmt::format("{} A run needs {}. A stalled amplifier then stops the device that much later.",
                  cause, setting("max_silence", fmt::format("{:g}", timing.needed_max_silence_s))));
}

}  // namespace

std::optional<StreamTiming> judge_timing(std::span<const TimedArrival> arrivals,
                                         const RecordingInfo& info) {
  StreamTiming timing;
  for (const TimedArrival& arrival : arrivals) {
    timing.n_lost += arrival.n_lost;
    timing.n_gaps += arrival.n_lost > 0 ? 1 : 0;
  }
  if (arrivals.empty()) return {};
  const auto first =
      std::ranges::lower_bound(arrivals, arrivals[0].time_s + kSkippedS, {}, &TimedArrival::time_s);
  arrivals = arrivals.subspan(first - arrivals.begin());
  if (arrivals.size() < kFewestBlocks || arrivals.back().time_s - arrivals[0].time_s < kShortestS)
    return {};
  for (size_t i = 1; i < arrivals.size(); ++i)
    timing.longest_silence_s =
        std::max(timing.longest_silence_s, arrivals[i].time_s - arrivals[i - 1].time_s);
  judge_rate(arrivals, info, timing);
  judge_clock(arrivals, timing);
  propose_tolerance(arrivals, timing);
  if (timing.n_gaps > 0)
    find(timing, Verdict::kFair,
         fmt::format(
             "About {} samples were lost, in {} gap{}. Each gap stops a device that a decoder "
             "controls. Check the amplifier's link.",
             timing.n_lost, timing.n_gaps, timing.n_gaps == 1 ? "" : "s"));
  return timing;
}

}  // namespace ambula
