#include "ambula/io/formats/record_writer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <tuple>

#include "ambula/core/error.h"

namespace ambula {
namespace {

constexpr double kLongestRecordS = 100;
// A smaller relative error in a record's stored duration counts as none.
constexpr double kExactError = 1e-12;
constexpr double kMostSamplesInRecord = 250'000.0;
// A number of samples this close to a whole number counts as whole.
constexpr double kRoundingSamples = 1e-6;
// A gap shorter than this, or than one sample, counts as no gap.
constexpr double kLeastGapS = 2e-4;
// A larger relative error in the stored rate gets a warning.
constexpr double kRateTolerance = 1e-9;

// Returns the number of samples in a record, at the main rate.
size_t best_record_length(const RecordingInfo& info, double (*as_stored)(double)) {
  std::set<double> ratios;
  for (const Channel& channel : info.channels)
    ratios.insert(channel.sampling_rate_hz / info.sampling_rate_hz);
  size_t common_length = 0;
  for (const Segment& segment : info.segments)
    common_length = std::gcd(common_length, segment.n_samples);

  std::optional<std::tuple<double, size_t, double, size_t>> best;
  const auto longest = static_cast<size_t>(
      std::clamp(kLongestRecordS * info.sampling_rate_hz, 1.0, kMostSamplesInRecord));
  for (size_t n = 1; n <= longest; ++n) {
    const auto is_whole = [&](double ratio) {
      return std::abs(ratio * n - std::round(ratio * n)) < kRoundingSamples;
    };
    if (!std::ranges::all_of(ratios, is_whole)) continue;
    const double duration_s = n / info.sampling_rate_hz;
    const double error = std::max(std::abs(as_stored(duration_s) / duration_s - 1), kExactError);
    const size_t padding = common_length % n == 0 ? 0 : n;
    const std::tuple rank{std::round(std::log10(error)), padding, std::abs(std::log(duration_s)),
                          n};
    if (!best || rank < *best) best = rank;
    if (duration_s >= 1 && std::get<0>(*best) == std::log10(kExactError)) break;
  }
  if (!best)
    fail("The channels' rates fit no record of up to {} s. Choose another format.",
         kLongestRecordS);
  return std::get<3>(*best);
}

}  // namespace

RecordPlan plan_records(const RecordingInfo& info, double (*as_stored)(double),
                        std::vector<std::string>& warnings) {
  const size_t length = best_record_length(info, as_stored);
  RecordPlan plan{as_stored(length / info.sampling_rate_hz)};
  for (const Channel& channel : info.channels) {
    plan.n_samples.push_back(
        std::llround(length * (channel.sampling_rate_hz / info.sampling_rate_hz)));
  }
  size_t n_padded = 0;
  for (const Segment& segment : info.segments) {
    const double onset_s = plan.onsets_s.empty()
                               ? 0
                               : std::max(segment.onset_s, plan.onsets_s.back() + plan.duration_s);
    if (!plan.onsets_s.empty() && onset_s < plan.onsets_s.back() + plan.duration_s +
                                                std::max(1 / info.sampling_rate_hz, kLeastGapS))
      plan.joins.push_back(plan.onsets_s.size());
    const size_t n_records = (segment.n_samples + length - 1) / length;
    for (size_t r = 0; r < n_records; ++r) plan.onsets_s.push_back(onset_s + r * plan.duration_s);
    n_padded += n_records * length - segment.n_samples;
  }
  if (n_padded > 0)
    warnings.push_back(fmt::format(
        "The format needs whole records, so {} samples repeat the last one.", n_padded));
  if (const double rate_hz = length / plan.duration_s;
      std::abs(rate_hz / info.sampling_rate_hz - 1) > kRateTolerance) {
    warnings.push_back(
        fmt::format("The rate {} Hz is stored as {} Hz.", info.sampling_rate_hz, rate_hz));
  }
  return plan;
}

void for_each_record(RecordingReader& reader, const RecordPlan& plan,
                     const std::function<void(std::span<const std::vector<float>>)>& write) {
  const size_t n_channels = plan.n_samples.size();
  const auto& channels = reader.info().channels;
  const size_t main =
      std::ranges::find(channels, reader.info().sampling_rate_hz, &Channel::sampling_rate_hz) -
      channels.begin();
  std::vector<std::vector<float>> pending(n_channels);
  std::vector<std::vector<float>> record(n_channels);
  const auto write_pending = [&](bool is_segment_over) {
    size_t n_records = (pending[main].size() + plan.n_samples[main] - 1) / plan.n_samples[main];
    for (size_t c = 0; c < n_channels; ++c) {
      if (!is_segment_over && plan.n_samples[c] > 0)
        n_records = std::min(n_records, pending[c].size() / plan.n_samples[c]);
    }
    for (size_t c = 0; is_segment_over && c < n_channels; ++c) {
      pending[c].resize(n_records * plan.n_samples[c],
                        pending[c].empty() ? 0 : float{pending[c].back()});
    }
    for (size_t r = 0; r < n_records; ++r) {
      for (size_t c = 0; c < n_channels; ++c) {
        record[c].assign(pending[c].begin() + r * plan.n_samples[c],
                         pending[c].begin() + (r + 1) * plan.n_samples[c]);
      }
      write(record);
    }
    for (size_t c = 0; c < n_channels; ++c)
      pending[c].erase(pending[c].begin(), pending[c].begin() + n_records * plan.n_samples[c]);
  };
  size_t segment = 0;
  for (SampleChunk chunk; reader.next(chunk); segment = chunk.segment) {
    if (chunk.segment != segment) write_pending(/*is_segment_over=*/true);
    for (size_t c = 0; c < n_channels; ++c)
      pending[c].insert(pending[c].end(), chunk.samples[c].begin(), chunk.samples[c].end());
    write_pending(/*is_segment_over=*/false);
  }
  write_pending(/*is_segment_over=*/true);
}

}  // namespace ambula
