#include "ambula/decode/input_scaling.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "ambula/nn/kernels.h"

namespace ambula {
namespace {

// A column with no more than this standard deviation in training is flat.
constexpr double kFlatUv = 1e-4;
// This keeps the scaling of a flat window finite.
constexpr float kVarianceFloor = 1e-6F;

float gain_for(float sum_of_squares, size_t n_samples) {
  return 1 / std::sqrt(sum_of_squares / n_samples + kVarianceFloor);
}

// Shifts and scales the values to a mean of 0 and a variance of 1.
void normalise(std::span<float> values) {
  const float mean = nn::sum(values) / values.size();
  for (float& value : values) value -= mean;
  const float gain = gain_for(nn::dot(values, values), values.size());
  for (float& value : values) value *= gain;
}

// Does the same for each column of [sample][column]. It takes the columns in groups, so that their
// sums fit the stack.
void normalise_columns(std::span<float> values, size_t n_columns) {
  constexpr size_t kGroup = 64;
  const size_t n_samples = values.size() / n_columns;
  for (size_t first = 0; first < n_columns; first += kGroup) {
    const size_t width = std::min(kGroup, n_columns - first);
    const auto for_each_value = [&](auto visit) {
      for (size_t at = first; at < values.size(); at += n_columns) {
        for (size_t c = 0; c < width; ++c) visit(values[at + c], c);
      }
    };
    std::array<float, kGroup> means{};
    std::array<float, kGroup> gains{};
    for_each_value([&](float value, size_t c) { means[c] += value; });
    for (float& mean : means) mean /= n_samples;
    for_each_value(
        [&](float value, size_t c) { gains[c] += (value - means[c]) * (value - means[c]); });
    for (float& gain : gains) gain = gain_for(gain, n_samples);
    for_each_value([&](float& value, size_t c) { value = (value - means[c]) * gains[c]; });
  }
}

}  // namespace

InputScaling::InputScaling(nn::Shape input, const InputScalingOptions& options)
    : n_samples_(input.length), options_(options), means_uv_(input.n_maps), gains_(input.n_maps) {
  round();
}

void InputScaling::fit(std::span<const Example> examples) {
  const size_t n_columns = gains_.size();
  const auto count = static_cast<double>(examples.size() * n_samples_);
  const auto column_means = [&](auto value_of) {
    std::vector<double> means(n_columns);
    for (const Example& example : examples) {
      for (size_t first = 0; first < example.window.size(); first += n_columns) {
        for (size_t c = 0; c < n_columns; ++c) means[c] += value_of(example.window[first + c], c);
      }
    }
    for (double& mean : means) mean /= count;
    return means;
  };
  means_uv_ = column_means([](double sample, size_t) { return sample; });
  gains_ = column_means(
      [&](double sample, size_t c) { return (sample - means_uv_[c]) * (sample - means_uv_[c]); });
  for (double& gain : gains_) gain = std::sqrt(gain) > kFlatUv ? 1 / std::sqrt(gain) : 0;
  round();
}

void InputScaling::round() {
  rounded_means_uv_.assign(means_uv_.begin(), means_uv_.end());
  rounded_gains_.assign(gains_.begin(), gains_.end());
}

void InputScaling::apply(Window window, std::span<float> input) const {
  options_.keeps_time_first ? apply_time_first(window, input) : apply_transposed(window, input);
}

void InputScaling::apply_transposed(Window window, std::span<float> input) const {
  nn::transpose(window.first(input.size()), gains_.size(), input);
  for (size_t c = 0; c < gains_.size(); ++c) {
    const std::span<float> column = nn::row(input, c, n_samples_);
    const float mean_uv = rounded_means_uv_[c];
    const float gain = rounded_gains_[c];
    for (float& value : column) value = (value - mean_uv) * gain;
    if (options_.by_window) normalise(column);
  }
}

void InputScaling::apply_time_first(Window window, std::span<float> input) const {
  nn::scale_columns(window.first(input.size()), rounded_means_uv_, rounded_gains_, input);
  if (options_.by_window) normalise_columns(input, gains_.size());
}

void InputScaling::save(Tensors& tensors) const {
  tensors.arrays["input.means_uv"] = {{means_uv_.size()}, means_uv_};
  tensors.arrays["input.gains"] = {{gains_.size()}, gains_};
}

void InputScaling::load(const Tensors& tensors) {
  means_uv_ = tensors.values("input.means_uv", {means_uv_.size()});
  gains_ = tensors.values("input.gains", {gains_.size()});
  round();
}

}  // namespace ambula
