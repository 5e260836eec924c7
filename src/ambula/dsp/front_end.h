// The front end turns an amplifier's samples into a decoder's windows. It works causally and one
// frame (one sample of every channel) at a time, so the result cannot depend on how the samples
// were split into blocks.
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
  std::vector<std::string> channels;  // They are picked from the input by name, in this order.
  double sampling_rate_hz = 0;
  double notch_hz = 0;
  double high_pass_hz = 0;   // The high-pass is a Butterworth filter of order 2.
  EogReferences eog;         // The references pass the notch and the high-pass too.
  bool removes_eog = false;  // If set, the H-infinity filter runs. It needs the high-pass.
  SpatialFilter spatial = SpatialFilter::kNone;
  // Each {low, high} is a Butterworth filter, and all get the same input. {0, f} is a low-pass, {f,
  // 0} is a high-pass, and {0, 0} passes everything.
  std::vector<std::array<double, 2>> bands_hz;
  int band_order = 4;  // This is the design order, as in scipy.signal.butter.
  size_t window_samples = 0;
};

// Throws an InputError that names the setting and the fix, such as a band above Nyquist.
void validate(const FrontEndOptions& options);

// One thread at a time may use a front end. The spans that it returns point into it, and their
// contents change with the next push().
class FrontEnd {
 public:
  // `input` describes the frames that push() will get. Throws an InputError if the options are
  // invalid, or if a picked channel is missing, is not a voltage or has another sampling rate.
  FrontEnd(const FrontEndOptions& options, std::span<const Channel> input);
  ~FrontEnd();
  FrontEnd(FrontEnd&&) noexcept;
  FrontEnd& operator=(FrontEnd&&) noexcept;

  // Takes one sample of every input channel, without allocating or throwing. It resets and returns
  // false if the frame has the wrong size, a picked sample is invalid (Channel::is_valid), an EOG
  // reference is not finite or a filter overflows. A bad sample thus never stays in a filter.
  bool push(std::span<const float> frame);

  // Empties the window. The filters then start from the steady state of the next frame.
  void reset();

  // Returns the newest filtered frame, [band][channel]. It is valid after a push() that returned
  // true.
  std::span<const float> newest() const;

  // Returns the newest frame as it enters the band filters, after all earlier stages. The picked
  // channels come first, and then the EOG references.
  std::span<const double> unfiltered() const;

  // Returns the last window_samples filtered frames, [sample][band][channel], oldest first. It is
  // empty until that many have followed the last reset.
  std::span<const float> window() const;

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

}  // namespace ambula
