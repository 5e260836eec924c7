// Decoders read lost power as imagery, so a cap that comes off looks like a wish to walk. This
// judges, causally and from the samples alone, whether a signal can be this person's EEG.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "ambula/plausibility/band_meter.h"
#include "ambula/plausibility/window_judge.h"

namespace ambula {

// Only the constructor allocates.
class PlausibilityGuard {
 public:
  // Whether channels at this rate hold the bands that it looks at.
  static bool suits(double sampling_rate_hz) { return sampling_rate_hz >= BandMeter::kLeastRateHz; }

  // `picks` are the indices in `input` of the profile's channels. With an unknown profile, only
  // what holds for any EEG is tested. The signal is divided by `gain` before it is judged.
  PlausibilityGuard(SignalProfile profile, std::span<const Channel> input,
                    const std::vector<size_t>& picks, double gain = 1);

  // Lets the guard accept a signal that, from the start, differs from the calibration only by a
  // higher gain, as after a change of the amplifier's setting. gain() then returns that factor, and
  // the signal is divided by it. A lower gain is never accepted, since poor contact and imagery
  // look the same.
  void accept_higher_gain() { is_settling_gain_ = true; }
  bool may_accept_higher_gain() const { return is_settling_gain_; }
  double gain() const { return gain_; }

  // Makes the guard also doubt a sudden fall of gain that ends at a plausible level. A decoder that
  // is not blind to gain needs this. It takes 15 s of signal before the fall.
  void watch_for_falls() { judge_.watch_for_falls(); }
  // Call it when the signal's level may change for a sound reason, as when a walk ends.
  void forget_levels() { judge_.forget_levels(); }

  // Takes one sample of every input channel. Returns true if verdict() was renewed, which happens
  // at each hop after the first second.
  bool push(std::span<const float> frame);
  // Adds a doubt that the caller found, or withdraws it with nullopt. It holds until the next call.
  void suspect(const std::optional<Doubt>& doubt) { suspected_ = doubt; }
  // Call it after a gap or an invalid sample. Doubts stay until sound signal has cleared them.
  void restart();

  const Plausibility& verdict() const { return verdict_; }

 private:
  // A doubt's time rises while it is found and falls while it is not, so one that is found most of
  // the time still becomes a fault.
  struct Timer {
    Doubt doubt;
    double time_s = 0;
    bool is_fault = false;

    void update(const std::optional<Doubt>& found);
  };

  void judge();
  void measure(size_t n_hops);
  void settle_gain();

  BandMeter meter_;
  WindowJudge judge_;
  Measurement window_;
  Doubts found_in_long_;
  std::optional<Doubt> suspected_;
  std::array<Timer, kDoubtKindCount> timers_;
  Plausibility verdict_;
  double gain_;
  bool is_settling_gain_ = false;
  size_t n_amplified_ = 0;  // Counts the long windows in a row that differed only in gain.
};

}  // namespace ambula
