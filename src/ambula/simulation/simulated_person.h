// A person wearing an EEG cap, who imagines what they are asked to. See docs/simulator.md.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

enum class Imagery { kRest, kFeet, kHands, kReach };

// For a class or an event's label: rest if it is empty or `rest`, the hands for `hands` and for an
// imagined `stop`, and else the feet.
Imagery imagery_for_class(std::string_view name);

// sensorimotor27, then Fp1, Fp2, O1, Oz and O2.
std::vector<std::string> usual_cap();

enum class Act { kNone, kBlink, kClench, kCloseEyes };

struct PersonOptions {
  uint64_t person = 1;  // Fixes the brain: peak frequencies, places and strengths of sources.
  uint64_t day = 1;     // Fixes how the cap sits: its shift, gains, offsets and noise levels.
  uint64_t seed = 0;    // Varies the noise only.
  double skill = 0.8;   // From 0 to 1. At 0, nothing imagined changes any sample.
  double sampling_rate_hz = 256;
  double mains_hz = 50;  // 50, 60, or 0 for no hum.
  // 10-10 names. Empty gives usual_cap().
  std::vector<std::string> electrodes;
};

// For one thread at a time. Only the constructor allocates.
class SimulatedPerson {
 public:
  explicit SimulatedPerson(const PersonOptions& options);
  SimulatedPerson(SimulatedPerson&&) noexcept;
  SimulatedPerson& operator=(SimulatedPerson&&) noexcept;
  ~SimulatedPerson();

  // The EEG electrodes, then four EOG channels: above, below, left and right of the eyes.
  const std::vector<Channel>& channels() const;

  // Holds until the next call, and shows after a reaction delay. Repeating it changes nothing.
  // A change from rest also gives a readiness potential.
  void imagine(Imagery imagery);
  // Whether a device is moving the legs.
  void set_walking(bool walking);
  void perform(Act act);

  // The next sample of every channel, in microvolts. `frame` has one place for each channel.
  void next(std::span<float> frame);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  Imagery imagery_ = Imagery::kRest;
};

}  // namespace ambula
