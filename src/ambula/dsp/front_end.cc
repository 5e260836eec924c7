#include "ambula/dsp/front_end.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/dsp/h_infinity.h"
#include "ambula/dsp/spatial.h"
#include "ambula/dsp/streaming_filter.h"
#include "ambula/dsp/window_buffer.h"

namespace ambula {
namespace {

constexpr int kHighPassOrder = 2;
constexpr int kMaxBandOrder = 32;
constexpr size_t kMaxWindowValues = size_t{1} << 26;
// Frequencies keep this share of the sampling rate away from 0 and Nyquist. Any nearer, rounding
// moves poles onto the unit circle.
constexpr double kFrequencyMargin = 1e-6;
// Rates may differ by this share, since files state them as ratios of rounded numbers.
constexpr double kRateTolerance = 1e-6;

void validate_frequency(std::string_view what, double frequency_hz, double rate_hz) {
  const double margin_hz = kFrequencyMargin * rate_hz;
  if (frequency_hz == 0) return;
  if (!(frequency_hz >= margin_hz)) {
    fail("{} is {:g} Hz; use at least {:g} Hz, or 0 for none", what, frequency_hz, margin_hz);
  }
  if (frequency_hz > rate_hz / 2 - margin_hz) {
    fail(
        "{} is {:g} Hz; use less than {:g} Hz, the Nyquist frequency at a sampling rate of {:g} Hz",
        what, frequency_hz, rate_hz / 2, rate_hz);
  }
}

std::vector<size_t> pick_channels(const FrontEndOptions& options, std::span<const Channel> input) {
  std::vector<size_t> picks = find_channels(input, options.channels);
  for (const size_t pick : picks) {
    const Channel& channel = input[pick];
    if (std::count(picks.begin(), picks.end(), pick) > 1) {
      fail("channel '{}' is picked twice; list it once", channel.name);
    }
    if (!channel.is_voltage()) {
      fail(
          "channel '{}' has the unit '{}', which is not a voltage; pick other channels, or give "
          "its kind as eeg if it is EEG",
          channel.name, channel.unit);
    }
    if (!(std::abs(channel.sampling_rate_hz / options.sampling_rate_hz - 1) <= kRateTolerance)) {
      fail(
          "channel '{}' is sampled at {} Hz, but the filters are for {} Hz; record and train at "
          "the same rate",
          channel.name, channel.sampling_rate_hz, options.sampling_rate_hz);
    }
  }
  return picks;
}

std::vector<Section> cleaning_sections(const FrontEndOptions& options) {
  auto sections = butterworth(kHighPassOrder, options.high_pass_hz, 0, options.sampling_rate_hz);
  if (options.notch_hz != 0) {
    sections.insert(sections.begin(), notch(options.notch_hz, options.sampling_rate_hz));
  }
  return sections;
}

}  // namespace

void validate(const FrontEndOptions& options) {
  const double rate_hz = options.sampling_rate_hz;
  if (options.channels.empty()) fail("no channel is picked; pick at least one");
  if (!(rate_hz > 0 && std::isfinite(rate_hz))) {
    fail("the sampling rate is {:g} Hz; it must be a positive number", rate_hz);
  }
  validate_frequency("the notch", options.notch_hz, rate_hz);
  validate_frequency("the high-pass", options.high_pass_hz, rate_hz);
  if (options.removes_eog && options.high_pass_hz == 0)
    fail("the H-infinity filter needs the offsets removed; set high_pass_hz, such as 0.1");
  if (options.spatial == SpatialFilter::kCommonAverage && options.channels.size() < 2) {
    fail("the common average needs at least 2 channels; pick more");
  }
  if (options.spatial == SpatialFilter::kLaplacian) static_cast<void>(Laplacian(options.channels));
  if (options.bands_hz.empty())
    fail("there is no band; give at least one, or [0, 0] for no filter");
  for (const auto& [low_hz, high_hz] : options.bands_hz) {
    const std::string band = fmt::format("the band [{:g}, {:g}]", low_hz, high_hz);
    validate_frequency("the lower edge of " + band, low_hz, rate_hz);
    validate_frequency("the upper edge of " + band, high_hz, rate_hz);
    if (high_hz != 0 && high_hz - low_hz < kFrequencyMargin * rate_hz) {
      fail("{} is empty; put its lower edge below its upper edge", band);
    }
  }
  if (options.band_order < 1 || options.band_order > kMaxBandOrder) {
    fail("the filter order is {}; use 1 to {}", options.band_order, kMaxBandOrder);
  }
  const size_t longest = kMaxWindowValues / options.channels.size() / options.bands_hz.size();
  if (options.window_samples == 0 || options.window_samples > longest) {
    fail("the window has {} samples; use 1 to {}", options.window_samples, longest);
  }
}

struct FrontEnd::Stages {
  Stages(const FrontEndOptions& options, std::span<const Channel> input)
      : channels(input.begin(), input.end()),
        picks(pick_channels(options, input)),
        eog(options.eog, input),
        cleaning(cleaning_sections(options), picks.size() + eog.size()),
        spatial(options.spatial),
        cleaned(picks.size() + eog.size()),
        in_band(picks.size()),
        newest(options.bands_hz.size() * picks.size()),
        buffer(options.window_samples, newest.size()) {
    if (options.removes_eog) eog_filter.emplace(eog.size(), picks.size());
    if (spatial == SpatialFilter::kLaplacian) laplacian.emplace(options.channels);
    for (const auto& [low_hz, high_hz] : options.bands_hz) {
      bands.emplace_back(butterworth(options.band_order, low_hz, high_hz, options.sampling_rate_hz),
                         picks.size());
    }
  }

  // pick() and filter() each return whether the frame is still valid.
  bool pick(std::span<const float> frame) {
    if (frame.size() != channels.size()) return false;
    for (size_t c = 0; c < picks.size(); ++c) {
      if (!channels[picks[c]].is_valid(frame[picks[c]])) return false;
      cleaned[c] = frame[picks[c]];
    }
    const std::span<double> references = std::span(cleaned).subspan(picks.size());
    eog.pick(frame, references);
    return std::ranges::all_of(references, [](double value) { return std::isfinite(value); });
  }

  bool filter() {
    cleaning.apply(cleaned);
    const std::span<double> eeg = std::span(cleaned).first(picks.size());
    if (eog_filter) eog_filter->apply(std::span(cleaned).subspan(picks.size()), eeg);
    if (spatial == SpatialFilter::kCommonAverage) subtract_common_average(eeg);
    if (laplacian) laplacian->apply(eeg);
    float* out = newest.data();
    for (StreamingFilter& band : bands) {
      std::ranges::copy(eeg, in_band.begin());
      band.apply(in_band);
      for (const double value : in_band) *out++ = static_cast<float>(value);
    }
    int overflowed = 0;  // Without an early exit the loop is vectorised.
    for (const float value : newest) overflowed |= !std::isfinite(value);
    return overflowed == 0;
  }

  std::vector<Channel> channels;
  std::vector<size_t> picks;
  EogPicker eog;
  // This runs the notch and the high-pass.
  StreamingFilter cleaning;
  std::optional<HInfinity> eog_filter;
  SpatialFilter spatial;
  std::optional<Laplacian> laplacian;
  std::vector<StreamingFilter> bands;
  std::vector<double> cleaned;  // It holds the picked channels, and then the EOG references.
  std::vector<double> in_band;
  std::vector<float> newest;
  WindowBuffer buffer;
};

FrontEnd::FrontEnd(const FrontEndOptions& options, std::span<const Channel> input) {
  validate(options);
  stages_ = std::make_unique<Stages>(options, input);
}

FrontEnd::~FrontEnd() = default;
FrontEnd::FrontEnd(FrontEnd&&) noexcept = default;
FrontEnd& FrontEnd::operator=(FrontEnd&&) noexcept = default;

bool FrontEnd::push(std::span<const float> frame) {
  if (!stages_->pick(frame) || !stages_->filter()) {
    reset();
    return false;
  }
  stages_->buffer.push(stages_->newest);
  return true;
}

void FrontEnd::reset() {
  stages_->cleaning.reset();
  if (stages_->eog_filter) stages_->eog_filter->reset();
  for (StreamingFilter& band : stages_->bands) band.reset();
  stages_->buffer.reset();
}

std::span<const float> FrontEnd::newest() const { return stages_->newest; }

std::span<const double> FrontEnd::unfiltered() const { return stages_->cleaned; }

std::span<const float> FrontEnd::window() const { return stages_->buffer.window(); }

}  // namespace ambula
