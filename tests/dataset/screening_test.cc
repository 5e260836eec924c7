#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "fixtures/simulated_runs.h"
#include "support/support.h"

namespace ambula::test {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

constexpr size_t kRateHz = 128;
constexpr size_t kCz = 4;

const Samples& calibration() {
  static const Samples samples = simulated("calibration", 8, 1);
  return samples;
}

Samples with_pops() {
  Samples popping = calibration();
  std::vector<float>& cz = popping.channels[kCz];
  for (size_t s = 0; s < cz.size(); ++s) cz[s] += 2000 * std::exp(-(s % (4 * kRateHz) / 10.0F));
  return popping;
}

void expect_without_cz(const Samples& samples, const char* words) {
  const Dataset data = dataset_of({samples});
  EXPECT_THAT(data.left_out_channels, ElementsAre("Cz"));
  EXPECT_THAT(data.recipe.signal.channels, Not(Contains("Cz")));
  EXPECT_THAT(data.warnings, Contains(HasSubstr(words)));
  EXPECT_EQ(data.trials.size(), 16);
}

TEST(Screening, LeavesASoundCapAlone) {
  const Dataset data = dataset_of({calibration()});
  EXPECT_THAT(data.left_out_channels, IsEmpty());
  EXPECT_EQ(data.profile.noise_share, 0);
}

TEST(Screening, APoppingElectrodeDoesNotRaiseTheOthersLimits) {
  expect_without_cz(with_pops(), "Cz pops");
  EXPECT_LT(dataset_of({with_pops()}).signal_limits().artefact.swing_uv,
            1.01 * dataset_of({calibration()}).signal_limits().artefact.swing_uv);
}

TEST(Screening, LeavesOutAnElectrodeThatIsDeadOrDies) {
  for (const float value : {0.0F, NAN}) {
    Samples dead = calibration();
    std::ranges::fill(dead.channels[kCz], value);
    expect_without_cz(dead, "Cz is dead");
  }
  Samples dying = calibration();
  Random random(1);
  std::vector<float>& cz = dying.channels[kCz];
  for (size_t s = cz.size() / 2; s < cz.size(); ++s) cz[s] = 5 * random.normal();
  expect_without_cz(dying, "Cz is dead");
}

TEST(Screening, OfTwoChannelsKeepsTheOneThatIsEeg) {
  Samples noisy = calibration();
  Random random(1);
  for (float& sample : noisy.channels[kCz]) sample += 200 * random.normal();
  EXPECT_THAT(dataset_of({noisy}, {.signal = {.channels = {"C3", "Cz"}}}).left_out_channels,
              ElementsAre("Cz"));
}

// Release 0.1 stored no profile, and twice the usual peaks.
Model as_from_0_1(const Samples& samples, const std::string& decoder) {
  Recipe recipe{.decoder = decoder};
  recipe.control.integrator.rate_hz = 2;
  Model model = train(dataset_of({samples}, recipe)).model;
  model.profile = {};
  model.limits.artefact.swing_uv /= 3;
  model.limits.artefact.filtered_uv /= 1.5;
  return model;
}

TEST(EarlierModels, CatchATenthOfTheGain) {
  Samples faint = calibration();
  for (auto& channel : faint.channels) {
    for (float& sample : std::span(channel).subspan(20 * kRateHz)) sample *= 0.1F;
  }
  for (const char* decoder : {"auto", "tangent", "mdm", "fbcsp"}) {
    const Model model = as_from_0_1(calibration(), decoder);
    EXPECT_THAT(replay(*calibration().open(), model).faults, IsEmpty()) << decoder;
    EXPECT_NEAR(replay(*faint.open(), model).faults.at(0).time_s, 22.5, 2.5) << decoder;
  }
}

TEST(EarlierModels, AcceptTheCommonAverageThatTheyWereTrainedOn) {
  Samples averaged = calibration();
  const size_t n_eeg =
      std::ranges::count(averaged.info.channels, ChannelKind::kEeg, &Channel::kind);
  for (size_t s = 0; s < averaged.info.n_samples; ++s) {
    float mean = 0;
    for (size_t c = 0; c < n_eeg; ++c) mean += averaged.channels[c][s] / n_eeg;
    for (size_t c = 0; c < n_eeg; ++c) averaged.channels[c][s] -= mean;
  }
  EXPECT_THAT(replay(*averaged.open(), as_from_0_1(averaged, "tangent")).faults, IsEmpty());
}

TEST(Screening, KeepsTheFirstOfTwoCopies) {
  Samples copied = calibration();
  copied.channels[kCz] = copied.channels[kCz - 1];
  expect_without_cz(copied, "Cz copies C1");
}

TEST(Screening, ABadElectrodeThatIsKeptStillLeavesTheOthersTheirLimits) {
  Recipe recipe{.signal = {.keeps_bad_channels = true}, .decoder = "tangent"};
  Samples noisy = calibration();
  Random random(1);
  for (float& sample : noisy.channels[kCz]) sample += 300 * random.normal();
  const Dataset data = dataset_of({noisy}, recipe);
  EXPECT_THAT(data.left_out_channels, IsEmpty());
  EXPECT_THAT(data.warnings, Contains(HasSubstr("keeps it")));

  const Model model = train(data).model;
  Samples jolted = noisy;
  for (size_t s = 0; s < kRateHz; ++s) jolted.channels[0][20 * kRateHz + s] += 200 * std::sin(s);
  const auto n_blocked = [&](const Samples& samples) {
    return replay(*samples.open(), model).loop.n_artefacts;
  };
  EXPECT_GT(n_blocked(jolted), n_blocked(noisy) + 16);
}

}  // namespace
}  // namespace ambula::test
