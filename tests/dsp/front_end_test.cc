#include "ambula/dsp/front_end.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/random.h"
#include "support/support.h"

namespace ambula {
namespace {

class FrontEndTest : public ::testing::Test {
 protected:
  std::array<float, 3> noise() {
    return {static_cast<float>(random.normal()), static_cast<float>(random.normal()), NAN};
  }

  // Whether the front end is refused after one setting is changed.
  template <typename Value>
  ::testing::AssertionResult refuses(Value& setting, const std::type_identity_t<Value>& value,
                                     std::initializer_list<std::string_view> parts) {
    const Value before = std::exchange(setting, value);
    auto result = test::refuses([&] { FrontEnd(options, input); }, parts);
    setting = before;
    return result;
  }

  Random random{1};
  std::vector<Channel> input{{"C3..", {}, "uV", 160, -100, 100},
                             {"Cz..", {}, "uV", 160},
                             {"Force", ChannelKind::kOther, "N", 160}};
  FrontEndOptions options{.channels = {"Cz", "C3"},
                          .sampling_rate_hz = 160,
                          .notch_hz = 60,
                          .high_pass_hz = 1,
                          .spatial = SpatialFilter::kLaplacian,
                          .bands_hz = {{8, 30}, {0, 4}},
                          .window_samples = 7};
};

TEST_F(FrontEndTest, WindowHoldsTheLatestFramesOldestFirst) {
  for (options.window_samples = 1; options.window_samples < 9; ++options.window_samples) {
    FrontEnd front_end(options, input);
    std::vector<float> all;
    for (size_t n = 1; n < 30; ++n) {
      ASSERT_TRUE(front_end.push(noise()));
      all.insert(all.end(), front_end.newest().begin(), front_end.newest().end());
      const size_t size = n < options.window_samples ? 0 : 4 * options.window_samples;
      EXPECT_TRUE(std::ranges::equal(front_end.window(), std::span(all).last(size)));
    }
  }
}

TEST_F(FrontEndTest, AnInvalidFrameLeavesNoTrace) {
  for (const std::vector<float>& bad :
       {std::vector<float>{NAN, 0, 0}, {0, INFINITY, 0}, {100, 0, 0}, {-100, 0, 0}, {0, 0}}) {
    FrontEnd used(options, input);
    FrontEnd fresh(options, input);
    for (int i = 0; i < 10; ++i) ASSERT_TRUE(used.push(noise()));
    EXPECT_FALSE(used.push(bad));
    for (int i = 0; i < 10; ++i) {
      const auto frame = noise();
      ASSERT_TRUE(used.push(frame) && fresh.push(frame));
      EXPECT_TRUE(std::ranges::equal(used.window(), fresh.window()));
    }
  }
}

TEST_F(FrontEndTest, AnOutputThatOverflowsIsInvalid) {
  options.bands_hz = {{0, 0}};
  FrontEnd front_end(options, input);
  ASSERT_TRUE(front_end.push(std::array{0.0F, -3e38F, 0.0F}));
  EXPECT_FALSE(front_end.push(std::array{0.0F, 3e38F, 0.0F}));
}

TEST_F(FrontEndTest, DoesNotAllocate) {
  for (const auto spatial : {SpatialFilter::kCommonAverage, SpatialFilter::kLaplacian}) {
    options.spatial = spatial;
    FrontEnd front_end(options, input);
    const auto run = [&] {
      for (int i = 0; i < 100; ++i) front_end.push(i == 50 ? std::array{NAN, NAN, NAN} : noise());
    };
    EXPECT_EQ(test::count_allocations(run), 0);
  }
}

TEST_F(FrontEndTest, RefusesWhatCannotWork) {
  EXPECT_TRUE(refuses(options.sampling_rate_hz, NAN, {"sampling rate"}));
  EXPECT_TRUE(refuses(options.notch_hz, 80, {"notch", "less than 80 Hz"}));
  EXPECT_TRUE(refuses(options.high_pass_hz, -1, {"high-pass", "0 for none"}));
  EXPECT_TRUE(refuses(options.bands_hz, {}, {"no band"}));
  EXPECT_TRUE(refuses(options.bands_hz[0], {8, 100}, {"[8, 100]", "Nyquist"}));
  EXPECT_TRUE(refuses(options.bands_hz[0], {NAN, 30}, {"lower edge"}));
  EXPECT_TRUE(refuses(options.bands_hz[0], {30, 8}, {"[30, 8]", "empty"}));
  EXPECT_TRUE(refuses(options.band_order, 0, {"order", "1 to 32"}));
  EXPECT_TRUE(refuses(options.window_samples, 0, {"window"}));
  EXPECT_TRUE(refuses(options.window_samples, SIZE_MAX, {"window"}));
  EXPECT_TRUE(refuses(options.channels, {}, {"no channel"}));
  EXPECT_TRUE(refuses(options.channels, {"Cz"}, {"Laplacian", "2 channels"}));
  EXPECT_TRUE(refuses(options.channels, {"Cz", "Force"}, {"'Force'", "position"}));
  EXPECT_TRUE(refuses(options.channels, {"T3", "T7"}, {"same position"}));
  EXPECT_TRUE(refuses(options.channels, {"Cz", "Pz"}, {"'Pz'", "C3.., Cz.."}));
  EXPECT_TRUE(refuses(input[0].sampling_rate_hz, 512, {"'C3..'", "512", "160"}));
  options.spatial = SpatialFilter::kCommonAverage;
  EXPECT_TRUE(refuses(options.channels, {"Cz"}, {"common average", "2 channels"}));
  EXPECT_TRUE(refuses(options.channels, {"Cz", "cz"}, {"twice"}));
  EXPECT_TRUE(refuses(options.channels, {"Cz", "Force"}, {"'Force'", "voltage"}));
}

}  // namespace
}  // namespace ambula
