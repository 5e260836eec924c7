#include "ambula/session/signal_judgement.h"

#include <gmock/gmock.h>

#include "ambula/core/lists.h"
#include "ambula/core/random.h"
#include "ambula/io/block_reader.h"
#include "fixtures/simulated_runs.h"

namespace ambula::test {
namespace {

std::string doubt_of_first_seconds(const Samples& samples) {
  const auto reader = samples.open();
  BlockReader blocks(*reader, 1280);
  Block block;
  blocks.next(block);
  return judge_signal(blocks.channels(), block, &trained_model()).doubt.value_or("");
}

TEST(SignalJudgement, BlamesNoiseOnItsElectrodeAndANewReferenceOnTheReference) {
  const Samples sound = simulated("calibration", 3, 2);
  EXPECT_EQ(doubt_of_first_seconds(sound), "");
  for (const double noise_uv : {100, 300, 2000}) {
    SCOPED_TRACE(noise_uv);
    Samples noisy = sound;
    Random random(1);
    for (float& sample : noisy.channels[place_of(kFewElectrodes, "C3")])
      sample += noise_uv * random.normal();
    EXPECT_THAT(doubt_of_first_seconds(noisy), ::testing::StartsWith("C3 "));
    // A run names it too, so that it can be left out.
    if (noise_uv < 1000) {
      EXPECT_THAT(replay(*noisy.open(), trained_model(), {}).faults.at(0).detail,
                  ::testing::StartsWith("C3 "));
    }
  }
  Samples averaged = sound;
  for (size_t s = 0; s < sound.info.n_samples; ++s) {
    float sum = 0;
    for (size_t c = 0; c < kFewElectrodes.size(); ++c) sum += sound.channels[c][s];
    for (size_t c = 0; c < kFewElectrodes.size(); ++c)
      averaged.channels[c][s] -= sum / kFewElectrodes.size();
  }
  EXPECT_THAT(doubt_of_first_seconds(averaged), ::testing::HasSubstr("reference has changed"));
}

}  // namespace
}  // namespace ambula::test
