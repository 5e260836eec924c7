#include "ambula/plausibility/band_meter.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/lists.h"
#include "ambula/dsp/filter_design.h"
#include "ambula/linalg/product.h"

namespace ambula {
namespace {

constexpr int kBandOrder = 4;
// Band-passed samples are thinned to no less than this rate before their covariance is taken.
constexpr double kCovarianceRateHz = 100;
constexpr double kMaxStride = 1e6;
constexpr size_t kMaxRowsPerHop = 32;
// This floor is far below any amplifier's noise. It gives a flat hop a pattern of zeros.
constexpr double kLeastTraceUv2 = 1e-12;

// Strong hum would leak through the bands' skirts, and pass for signal.
std::vector<Section> mains_notches(double rate_hz) {
  std::vector<Section> sections;
  for (const double mains_hz : {50.0, 60.0}) {
    if (2 * mains_hz + 1 < rate_hz) sections.push_back(notch(mains_hz, rate_hz));
  }
  return sections;
}

}  // namespace

Measurement::Measurement(size_t n_channels)
    : pattern(n_channels, n_channels), jumps_uv(n_channels), invalid_shares(n_channels) {
  covariances.fill(pattern);
}

BandMeter::BandMeter(std::span<const Channel> input, std::vector<size_t> picks, size_t n_kept_hops)
    : picks_(std::move(picks)),
      channels_(each(picks_, [&](size_t pick) { return input[pick]; })),
      stride_(static_cast<size_t>(
          std::clamp(channels_[0].sampling_rate_hz / kCovarianceRateHz, 1.0, kMaxStride))),
      n_hop_samples_(stride_ *
                     std::min<size_t>(std::llround(kHopS * channels_[0].sampling_rate_hz / stride_),
                                      kMaxRowsPerHop)),
      notches_(mains_notches(channels_[0].sampling_rate_hz), picks_.size()),
      held_(picks_.size()),
      notched_(held_),
      lowest_(held_),
      highest_(held_),
      n_invalid_(held_),
      samples_(kMeterBandsHz.size(), Matrix(n_hop_samples_ / stride_, picks_.size())),
      hops_(n_kept_hops, Measurement(picks_.size())) {
  for (const auto& [low_hz, high_hz] : kMeterBandsHz) {
    bands_.emplace_back(butterworth(kBandOrder, low_hz, high_hz, channels_[0].sampling_rate_hz),
                        picks_.size());
  }
}

void BandMeter::reset() {
  notches_.reset();
  for (StreamingFilter& band : bands_) band.reset();
  n_in_hop_ = n_hops_ = 0;
}

bool BandMeter::push(std::span<const float> frame) {
  for (size_t c = 0; c < picks_.size(); ++c) {
    const float sample = frame[picks_[c]];
    const bool is_valid = channels_[c].is_valid(sample);
    if (is_valid) held_[c] = sample;
    if (n_in_hop_ == 0) {
      lowest_[c] = highest_[c] = held_[c];
      n_invalid_[c] = 0;
    }
    lowest_[c] = std::min(lowest_[c], held_[c]);
    highest_[c] = std::max(highest_[c], held_[c]);
    n_invalid_[c] += is_valid ? 0 : 1;
  }
  std::ranges::copy(held_, notched_.begin());
  notches_.apply(notched_);
  for (size_t band = 0; band < bands_.size(); ++band) {
    // Samples of one stride share a row, so the last of them stays.
    const std::span<double> row = samples_[band].row(n_in_hop_ / stride_);
    std::ranges::copy(notched_, row.begin());
    bands_[band].apply(row);
  }
  if (++n_in_hop_ < n_hop_samples_) return false;
  finish_hop();
  return true;
}

void BandMeter::finish_hop() {
  Measurement& hop = hops_[n_hops_++ % hops_.size()];
  for (size_t band = 0; band < bands_.size(); ++band) {
    symmetric_product(samples_[band], samples_[band], hop.covariances[band]);
    scale(1.0 / samples_[band].n_rows(), hop.covariances[band].values());
  }
  for (size_t c = 0; c < picks_.size(); ++c) {
    hop.jumps_uv[c] = highest_[c] - lowest_[c];
    hop.invalid_shares[c] = n_invalid_[c] / n_hop_samples_;
  }
  n_in_hop_ = 0;
}

void BandMeter::measure(size_t n_hops, Measurement& result) const {
  n_hops = std::min({n_hops, n_hops_, hops_.size()});
  for (Matrix& covariance : result.covariances) std::ranges::fill(covariance.values(), 0);
  std::ranges::fill(result.pattern.values(), 0);
  std::ranges::fill(result.jumps_uv, 0);
  std::ranges::fill(result.invalid_shares, 0);
  const double share = 1.0 / n_hops;
  for (size_t i = n_hops_ - n_hops; i < n_hops_; ++i) {
    const Measurement& hop = hops_[i % hops_.size()];
    for (size_t band = 0; band < bands_.size(); ++band)
      add_scaled(share, hop.covariances[band].values(), result.covariances[band].values());
    const Matrix& wide = hop.covariances[kWideBand];
    add_scaled(share / std::max(trace(wide), kLeastTraceUv2), wide.values(),
               result.pattern.values());
    add_scaled(share, hop.invalid_shares, result.invalid_shares);
    for (size_t c = 0; c < picks_.size(); ++c)
      result.jumps_uv[c] = std::max(result.jumps_uv[c], hop.jumps_uv[c]);
  }
  result.duration_s = n_hops * n_hop_samples_ / channels_[0].sampling_rate_hz;
}

}  // namespace ambula
