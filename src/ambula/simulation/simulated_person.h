// Simulates a person who wears an EEG cap, and imagines what they are asked to. docs/simulator.md
// describes the model.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// kReach damps the same rhythms as kHands, and has a readiness potential five times as large.
enum class Imagery { kRest, kFeet, kHands, kReach };

// Returns what the person imagines for a class or an event's label. An empty name and "rest" give
// kRest, "hands" and "stop" give kHands, and any other name gives kFeet.
Imagery imagery_for_class(std::string_view name);

// Returns the 32 default electrodes: the preset sensorimotor27, then Fp1, Fp2, O1, Oz and O2.
std::vector<std::string> usual_cap();

// These are what a signal check asks the person to do.
enum class Act { kNone, kBlink, kClench, kCloseEyes };

struct PersonOptions {
  // It fixes the brain: peak frequencies, and the sources' places and strengths.
  uint64_t person = 1;
  uint64_t day = 1;    // It fixes how the cap sits: its shift, gains, offsets and noise levels.
  uint64_t seed = 0;   // It varies the noise only.
  double skill = 0.8;  // It is from 0 to 1. At 0, nothing imagined changes any sample.
  double sampling_rate_hz = 256;  // It is from 100 to 4096.
  double mains_hz = 50;           // It is 50, 60, or 0 for no hum.
  // These are 10-10 names. An empty list gives usual_cap().
  std::vector<std::string> electrodes;
  // How far being moved lowers the rhythms, as a share of good imagery's effect, from 0 to 1.
  double passive_erd = 0;
  // The share of their missing skill that 100 contingent trials of therapy bring. A run applies it.
  double learning = 0;
};

// The same options and calls give the same samples. One thread at a time may use a person, and only
// the constructor allocates.
class SimulatedPerson {
 public:
  // Throws an InputError for an option out of range, or an electrode that is unknown or repeated.
  explicit SimulatedPerson(const PersonOptions& options);
  SimulatedPerson(SimulatedPerson&&) noexcept;
  SimulatedPerson& operator=(SimulatedPerson&&) noexcept;
  ~SimulatedPerson();

  // Returns the EEG electrodes, then four EOG channels: above, below, left and right of the eyes.
  const std::vector<Channel>& channels() const;

  // The person imagines this until the next call, and the EEG shows it after a reaction time.
  // Repeating the present imagery changes nothing. A change from rest also gives a readiness
  // potential.
  void imagine(Imagery imagery);
  // Says whether a device is moving the legs, which adds the artefact of walking.
  void set_walking(bool walking);
  void set_arm_moved(bool is_moved);
  // The person keeps doing this until the next call. Act::kNone ends it.
  void perform(Act act);

  // Writes the next sample of every channel, in microvolts. `frame` must have channels().size()
  // values.
  void next(std::span<float> frame);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  Imagery imagery_ = Imagery::kRest;
};

}  // namespace ambula
