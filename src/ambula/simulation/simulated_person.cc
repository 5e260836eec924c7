#include "ambula/simulation/simulated_person.h"

#include <algorithm>
#include <cassert>

#include "ambula/core/error.h"
#include "ambula/simulation/acts.h"
#include "ambula/simulation/artefacts.h"
#include "ambula/simulation/background.h"
#include "ambula/simulation/head_model.h"
#include "ambula/simulation/readiness.h"
#include "ambula/simulation/rhythms.h"
#include "ambula/simulation/sensors.h"

namespace ambula {
namespace {

// The readiness potential before a reach is this many times the usual one. That is larger than any
// real one, so that a few minutes of signal are enough to try out a detector.
constexpr double kReachGain = 5;

void validate(const PersonOptions& options) {
  if (!(options.passive_erd >= 0 && options.passive_erd <= 1))
    fail("the passive ERD is {}; give a number from 0 to 1", options.passive_erd);
  if (!(options.skill >= 0 && options.skill <= 1)) {
    fail("the skill is {}; give a number from 0 to 1", options.skill);
  }
  if (!(options.sampling_rate_hz >= 100 && options.sampling_rate_hz <= 4096)) {
    fail("the sampling rate is {} Hz; give one from 100 to 4096 Hz", options.sampling_rate_hz);
  }
  if (options.mains_hz != 0 && options.mains_hz != 50 && options.mains_hz != 60) {
    fail("the mains frequency is {} Hz; give 50, 60, or 0 for no hum", options.mains_hz);
  }
}

}  // namespace

Imagery imagery_for_class(std::string_view name) {
  if (name.empty() || name == "rest") return Imagery::kRest;
  return name == "hands" || name == "stop" ? Imagery::kHands : Imagery::kFeet;
}

std::vector<std::string> usual_cap() {
  std::vector<std::string> names = *channel_preset("sensorimotor27");
  names.insert(names.end(), {"Fp1", "Fp2", "O1", "Oz", "O2"});
  return names;
}

struct SimulatedPerson::Parts {
  explicit Parts(const PersonOptions& options)
      : head(options),
        background(options, head),
        rhythms(options, head),
        readiness(options, head),
        eyes(options, head),
        muscles(options, head),
        gait(options, head),
        acts(options, head),
        sensors(options, head) {}

  simulation::HeadModel head;
  simulation::Background background;
  simulation::Rhythms rhythms;
  simulation::Readiness readiness;
  simulation::Eyes eyes;
  simulation::Muscles muscles;
  simulation::Gait gait;
  simulation::Acts acts;
  simulation::Sensors sensors;
};

SimulatedPerson::SimulatedPerson(const PersonOptions& options) {
  validate(options);
  parts_ = std::make_unique<Parts>(options);
}
SimulatedPerson::SimulatedPerson(SimulatedPerson&&) noexcept = default;
SimulatedPerson& SimulatedPerson::operator=(SimulatedPerson&&) noexcept = default;
SimulatedPerson::~SimulatedPerson() = default;

const std::vector<Channel>& SimulatedPerson::channels() const { return parts_->head.channels(); }

void SimulatedPerson::imagine(Imagery imagery) {
  if (imagery == imagery_) return;
  if (imagery_ == Imagery::kRest)
    parts_->readiness.begin(imagery == Imagery::kReach ? kReachGain : 1);
  parts_->rhythms.change_to(imagery == Imagery::kReach ? Imagery::kHands : imagery);
  imagery_ = imagery;
}

void SimulatedPerson::set_walking(bool walking) {
  parts_->gait.set_walking(walking);
  parts_->rhythms.set_moved(Imagery::kFeet, walking);
}

void SimulatedPerson::set_arm_moved(bool is_moved) {
  parts_->rhythms.set_moved(Imagery::kHands, is_moved);
}

void SimulatedPerson::perform(Act act) { parts_->acts.perform(act); }

void SimulatedPerson::next(std::span<float> frame) {
  assert(frame.size() == channels().size());
  std::ranges::fill(frame, 0.0F);
  parts_->background.add_next(frame);
  parts_->rhythms.add_next(frame);
  parts_->readiness.add_next(frame);
  parts_->eyes.add_next(frame);
  parts_->muscles.add_next(frame);
  parts_->gait.add_next(frame);
  parts_->acts.add_next(frame);
  parts_->sensors.measure(frame);
}

}  // namespace ambula
