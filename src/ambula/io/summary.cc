#include "ambula/io/summary.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/moments.h"

namespace ambula {
namespace {

// These bound the standard deviation of scalp EEG, with room for a DC amplifier's drift. A wrong
// unit is out by a factor of 1000.
constexpr double kLeastPlausibleUv = 0.3;
constexpr double kMostPlausibleUv = 5000;

// Returns the moments of the finite samples. Also updates the extremes and the counts of invalid
// samples in `summary`.
Moments moments_of(std::span<const float> samples, double origin, const Channel& channel,
                   ChannelSummary& summary) {
  Moments moments = moments_if_all_finite(samples, origin);
  if (std::isfinite(moments.squares) && channel.is_valid(moments.min) &&
      channel.is_valid(moments.max)) {
    summary.min = std::min(summary.min, moments.min);
    summary.max = std::max(summary.max, moments.max);
    return moments;
  }
  moments = {};
  for (const float sample : samples) {
    if (!std::isfinite(sample)) {
      ++summary.n_not_finite;
      continue;
    }
    ++moments.n;
    moments.sum += sample - origin;
    moments.squares += (sample - origin) * (sample - origin);
    if (channel.is_valid(sample)) {
      summary.min = std::min(summary.min, sample);
      summary.max = std::max(summary.max, sample);
    } else {
      ++summary.n_saturated;
    }
  }
  return moments;
}

}  // namespace

Summariser::Summariser(std::vector<Channel> channels)
    : channels_(std::move(channels)),
      summaries_(channels_.size()),
      squared_deviations_(channels_.size()) {}

// Batches are merged as in Chan, Golub and LeVeque (1979).
void Summariser::add(const SampleChunk& chunk) {
  for (size_t c = 0; c < channels_.size(); ++c) {
    const std::vector<float>& samples = chunk.samples[c];
    if (samples.empty()) continue;
    ChannelSummary& summary = summaries_[c];
    const double origin = std::isfinite(samples[0]) ? samples[0] : summary.mean;
    const Moments batch = moments_of(samples, origin, channels_[c], summary);
    if (batch.n == 0) continue;
    const double shift = origin + batch.sum / batch.n - summary.mean;
    const double share = static_cast<double>(batch.n) / (summary.n_finite + batch.n);
    squared_deviations_[c] +=
        batch.squares - batch.sum * batch.sum / batch.n + shift * shift * summary.n_finite * share;
    summary.mean += shift * share;
    summary.n_finite += batch.n;
  }
}

std::vector<ChannelSummary> Summariser::channels() const {
  std::vector<ChannelSummary> summaries = summaries_;
  for (size_t c = 0; c < summaries.size(); ++c) {
    if (summaries[c].n_finite > 0)
      summaries[c].std = std::sqrt(std::max(squared_deviations_[c], 0.0) / summaries[c].n_finite);
  }
  return summaries;
}

std::vector<std::string> Summariser::invalid_sample_warnings() const {
  const std::vector<ChannelSummary> summaries = channels();
  std::vector<std::string> found;
  for (const auto& [count, what] : {std::pair{&ChannelSummary::n_not_finite, "NaN or infinite"},
                                    std::pair{&ChannelSummary::n_saturated, "saturated"}}) {
    size_t total = 0;
    std::vector<std::string> names;
    for (size_t c = 0; c < summaries.size(); ++c) {
      total += summaries[c].*count;
      if (summaries[c].*count > 0) names.push_back(channels_[c].name);
    }
    if (total > 0)
      found.push_back(fmt::format("{} samples are {}, in {}.", total, what, name_some(names)));
  }
  return found;
}

std::optional<std::string> Summariser::amplitude_warning() const {
  const std::vector<ChannelSummary> summaries = channels();
  std::vector<double> amplitudes_uv;
  for (size_t c = 0; c < summaries.size(); ++c) {
    if (channels_[c].kind == ChannelKind::kEeg && summaries[c].std > 0)
      amplitudes_uv.push_back(summaries[c].std);
  }
  std::ranges::sort(amplitudes_uv);
  if (amplitudes_uv.empty()) return {};
  if (const double median_uv = amplitudes_uv[amplitudes_uv.size() / 2];
      median_uv < kLeastPlausibleUv || median_uv > kMostPlausibleUv) {
    return fmt::format(
        "The EEG's amplitude, {:.3g} uV, is implausible. If the file's unit is wrong, "
        "give it with {}.",
        median_uv, setting("unit"));
  }
  return {};
}

RecordingSummary summarise(RecordingReader& reader) {
  Summariser summariser(reader.info().channels);
  for (SampleChunk chunk; reader.next(chunk);) summariser.add(chunk);
  RecordingSummary summary{summariser.channels(), reader.info().warnings};
  for (std::string& warning : summariser.invalid_sample_warnings())
    summary.warnings.push_back(std::move(warning));
  if (const auto warning = summariser.amplitude_warning()) summary.warnings.push_back(*warning);
  return summary;
}

}  // namespace ambula
