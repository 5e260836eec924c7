#include "ambula/source/nic_layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/setting.h"
#include "ambula/io/formats/bytes.h"

namespace ambula {
namespace {

constexpr size_t kLeastSamples = 32;
constexpr size_t kMostValues = 1 << 14;
constexpr size_t kWidestSample = 67;     // In values: 64 channels, a marker and a time.
constexpr double kLeastZeroShare = 0.9;  // Of a marker column.
// The right layout must make the signal this many times smoother than the given one. Swapped bytes
// make it thousands of times rougher, and a wrong width only mixes similar channels.
constexpr double kByteOrderFactor = 10;
constexpr double kWidthFactor = 2;

std::vector<double> values_of(std::string_view bytes, bool is_big_endian) {
  std::vector<double> values(std::min(bytes.size() / 4, kMostValues));
  for (size_t i = 0; i < values.size(); ++i) {
    const auto word = load_field<uint32_t>(bytes, 4 * i);
    values[i] = static_cast<int32_t>(is_big_endian ? __builtin_bswap32(word) : word);
  }
  return values;
}

// The median step from one sample to the next, if each sample has `width` values. Zeros are left
// out, since they look the same in every layout.
double roughness(std::span<const double> values, size_t width) {
  std::vector<double> steps;
  for (size_t i = width; i < values.size(); ++i) {
    if (values[i] != 0) steps.push_back(std::abs(values[i] - values[i - width]));
  }
  if (steps.empty()) return HUGE_VAL;
  const auto middle = steps.begin() + steps.size() / 2;
  std::ranges::nth_element(steps, middle);
  return *middle;
}

bool has_marker_column(std::span<const double> values, size_t n_channels, size_t width) {
  double n_zeros = 0;
  double n_samples = 0;
  for (size_t i = n_channels; i < values.size(); i += width, ++n_samples) n_zeros += values[i] == 0;
  return n_zeros >= kLeastZeroShare * n_samples;
}

}  // namespace

std::optional<std::string> find_wrong_nic_layout(std::string_view bytes, size_t n_channels,
                                                 const NicLayout& given) {
  const size_t given_width = n_channels + (given.has_marker ? 1 : 0) + (given.has_time ? 2 : 0);
  std::vector<double> values = values_of(bytes, given.is_big_endian);
  if (values.size() < kLeastSamples * (n_channels + 3) || std::isinf(roughness(values, 1)))
    return {};
  std::vector<std::string> fixes;
  if (const std::vector<double> swapped = values_of(bytes, !given.is_big_endian);
      kByteOrderFactor * roughness(swapped, given_width) < roughness(values, given_width)) {
    values = swapped;
    fixes.push_back(setting("byte_order", given.is_big_endian ? "little" : "big"));
  }

  size_t width = n_channels;
  for (const size_t other : {n_channels + 3, n_channels + 1, given_width}) {
    if (other > n_channels && has_marker_column(values, n_channels, other)) width = other;
  }
  if (width == n_channels) {
    size_t smoothest = 1;
    double least = HUGE_VAL;
    for (size_t other = 1; other <= kWidestSample && kLeastSamples * other <= values.size();
         ++other) {
      if (const double found = roughness(values, other); found < least) {
        least = found;
        smoothest = other;
      }
    }
    // Neighbouring electrodes can be more alike than one electrode's successive samples.
    if (smoothest > 3 && smoothest != given_width && smoothest != n_channels &&
        kWidthFactor * least < roughness(values, given_width))
      return fmt::format(
          "NIC seems to send {} values for each sample, and not {}. Name every channel with {}, "
          "and "
          "check {}.",
          smoothest, given_width, setting("montage"), setting("nic_extra"));
    // A marker that is held for long is no column of zeros.
    if (smoothest == given_width) width = given_width;
  }
  if (width != given_width)
    fixes.push_back(setting("nic_extra", width == n_channels       ? "none"
                                         : width == n_channels + 1 ? "marker"
                                                                   : "marker,time"));
  if (fixes.empty()) return {};
  return fmt::format("NIC's samples do not have the given layout, and are scrambled. Give {}{}.",
                     fixes[0], fixes.size() > 1 ? " and " + fixes[1] : "");
}

}  // namespace ambula
