// How much a covariance decoder can read from the simulated person's signal alone.
#include <gtest/gtest.h>

#include <array>
#include <map>

#include "ambula/core/electrodes.h"
#include "ambula/decode/registry.h"
#include "ambula/dsp/front_end.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula {
namespace {

constexpr size_t kTrialRateHz = 128;
constexpr size_t kTrials = 40;
constexpr uint64_t kPeople = 4;

struct Trials {
  std::vector<std::vector<float>> windows;
  std::vector<size_t> labels;  // 0 for rest, 1 for feet.
};

// Each 5 s trial follows a 2 s pause, and gives the 2 s windows that end at 3, 4 and 5 s.
Trials record_trials(PersonOptions options, bool walking = false) {
  options.sampling_rate_hz = kTrialRateHz;
  SimulatedPerson person(options);
  person.set_walking(walking);
  FrontEnd front_end({.channels = *channel_preset("sensorimotor27"),
                      .sampling_rate_hz = kTrialRateHz,
                      .bands_hz = {{8, 30}},
                      .window_samples = 2 * kTrialRateHz},
                     person.channels());
  std::vector<float> frame(person.channels().size());
  Trials trials;
  for (size_t trial = 0; trial < kTrials; ++trial) {
    const size_t label = trial % 2;
    for (int second = -2; second < 5; ++second) {
      person.imagine(label == 1 && second >= 0 ? Imagery::kFeet : Imagery::kRest);
      for (size_t s = 0; s < kTrialRateHz; ++s) {
        person.next(frame);
        front_end.push(frame);
      }
      if (second < 2) continue;
      trials.windows.emplace_back(front_end.window().begin(), front_end.window().end());
      trials.labels.push_back(label);
    }
  }
  return trials;
}

struct Recall {
  double rest = 0;
  double feet = 0;

  double accuracy() const { return (rest + feet) / 2; }
};

// Trained while the person stands on day 1. Several tests share each one.
Decoder& decoder_for(uint64_t person, double skill) {
  static std::map<std::pair<uint64_t, double>, std::unique_ptr<Decoder>> decoders;
  std::unique_ptr<Decoder>& decoder = decoders[{person, skill}];
  if (decoder) return *decoder;
  const Trials training = record_trials({.person = person, .seed = 1, .skill = skill});
  std::vector<Example> examples;
  examples.reserve(training.labels.size());
  for (size_t i = 0; i < training.labels.size(); ++i) {
    examples.push_back({training.windows[i], training.labels[i], i / 3});
  }
  decoder = make_decoder(
      {.name = "tangent",
       .shape = {2 * kTrialRateHz, 1, *channel_preset("sensorimotor27"), kTrialRateHz}});
  decoder->fit(examples, {});
  return *decoder;
}

// Tests each person's decoder on a new recording of them.
Recall recall(PersonOptions options, bool walking = false) {
  std::array<double, 2> correct{};
  for (options.person = 1; options.person <= kPeople; ++options.person) {
    Decoder& decoder = decoder_for(options.person, options.skill);
    const Trials test = record_trials(options, walking);
    for (size_t i = 0; i < test.labels.size(); ++i) {
      std::array<double, 2> probabilities{};
      decoder.predict(test.windows[i], probabilities);
      const size_t label = test.labels[i];
      if (probabilities[label] > 0.5) correct[label] += 2.0 / (kPeople * test.labels.size());
    }
  }
  return {correct[0], correct[1]};
}

TEST(Decodability, RisesWithSkillFromChance) {
  EXPECT_NEAR(recall({.skill = 0}).accuracy(), 0.5, 0.08);
  EXPECT_NEAR(recall({.skill = 0.5}).accuracy(), 0.68, 0.1);
  EXPECT_NEAR(recall({}).accuracy(), 0.885, 0.035);
  EXPECT_GT(recall({.skill = 1}).accuracy(), 0.95);
}

TEST(Decodability, SurvivesAnotherDay) { EXPECT_GT(recall({.day = 2}).accuracy(), 0.75); }

TEST(Decodability, RestIsStillRecognisedWhileWalking) {
  const Recall walking = recall({}, true);
  EXPECT_GT(walking.rest, 0.8);
  EXPECT_GT(walking.feet, 0.75);
}

}  // namespace
}  // namespace ambula
