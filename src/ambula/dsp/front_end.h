// From an amplifier's samples to a decoder's windows, causally and one frame at a time, so that
// the result cannot depend on how the samples were split into blocks.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"
#include "ambula/dsp/eog.h"

namespace ambula {

enum class SpatialFilter { kNone, kCommonAverage, kLaplacian };

// The stages run in the order of these fields. A frequency of 0 switches its stage off.
struct FrontEndOptions {
  std::vector<std::string> channels;  // Picked from the input by name, in this order.
  double sampling_rate_hz = 0;
  double notch_hz = 0;
  double high_pass_hz = 0;   // Butterworth, order 2.
  EogReferences eog;         // They pass the notch and the high-pass too.
  bool removes_eog = false;  // By the H-infinity filter.
  SpatialFilter spatial = SpatialFilter::kNone;
  // Butterworth filters side by side. {0, f} is a low-pass, {f, 0} a high-pass, {0, 0} no filter.
  std::vector<std::array<double, 2>> bands_hz;
  int band_order = 4;  // The design order, as in scipy.signal.butter.
  size_t window_samples = 0;
};

// Throws an InputError that names the setting and the fix, such as a band above Nyquist.
void validate(const FrontEndOptions& options);

class FrontEnd {
 public:
  // `input` describes the frames that push() will get. An InputError if they do not fit.
  FrontEnd(const FrontEndOptions& options, std::span<const Channel> input);
  ~FrontEnd();
  FrontEnd(FrontEnd&&) noexcept;
  FrontEnd& operator=(FrontEnd&&) noexcept;

  // Takes one sample of every input channel, without allocating or throwing. If a picked channel
  // is invalid (Channel::is_valid), returns false and resets, so that it never enters a filter.
  bool push(std::span<const float> frame);

  // Forgets the past: filters start from the steady state of the next frame, the window is empty.
  void reset();

  // The newest filtered frame, [band][channel], after a push() that returned true.
  std::span<const float> newest() const;

  // The same before the bands, with the EOG references after the channels.
  std::span<const double> unfiltered() const;

  // The last window_samples filtered frames, oldest first. Empty until that many have followed
  // the last reset.
  std::span<const float> window() const;

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace ambula
