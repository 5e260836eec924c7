#include <cfenv>
#include <cmath>
#include <complex>
#include <numbers>

#include "ambula/core/random.h"
#include "ambula/dsp/front_end.h"
#include "ambula/dsp/streaming_filter.h"
#include "support/support.h"

namespace ambula {
namespace {

using test::all_near;

const std::vector<double>& scipy(const std::string& name) {
  return test::reference("dsp/filters_reference.py").at(name).values;
}

std::vector<double> filtered(const std::vector<Section>& sections, std::vector<double> samples,
                             size_t n_channels) {
  StreamingFilter filter(sections, n_channels);
  for (size_t i = 0; i < samples.size(); i += n_channels) filter.apply({&samples[i], n_channels});
  return samples;
}

TEST(Filters, AgreeWithSciPyOnLargeOffsets) {
  const std::vector<double>& bands = scipy("bands");
  for (int order = 1; order <= 8; ++order) {
    for (size_t i = 0; i < bands.size() / 2; ++i) {
      const std::string name = "order" + std::to_string(order) + "band" + std::to_string(i);
      const auto sections = butterworth(order, bands[2 * i], bands[2 * i + 1], 500);
      EXPECT_TRUE(all_near(filtered(sections, scipy("input"), 3), scipy(name), 1e-4)) << name;
    }
  }
  EXPECT_TRUE(all_near(filtered({notch(50, 500)}, scipy("input"), 3), scipy("notch"), 1e-6));
}

TEST(Filters, StartWithoutTransient) {
  Random random(1);
  const std::vector<double> offset(200, 50e3);
  for (int trial = 0; trial < 200; ++trial) {
    const int order = 1 + random.below(32);
    const double low = random.uniform(0.1, 100);
    const auto band = butterworth(order, low, random.uniform(low + 1, 249), 500);
    EXPECT_TRUE(all_near(filtered(band, offset, 1), std::vector<double>(200), 1e-6));
    EXPECT_TRUE(all_near(filtered(butterworth(order, 0, low, 500), offset, 1), offset, 1e-3));
  }
}

double gain(const std::vector<Section>& sections, double share_of_rate) {
  const std::complex<double> delay = std::polar(1.0, -2 * std::numbers::pi * share_of_rate);
  double product = 1;
  for (const Section& s : sections) {
    product *=
        std::abs((s.b0 + delay * (s.b1 + delay * s.b2)) / (1.0 + delay * (s.a1 + delay * s.a2)));
  }
  return product;
}

TEST(Butterworth, IsStableAndHalvesThePowerAtItsEdges) {
  Random random(1);
  for (int order = 1; order <= 32; ++order) {
    const double low = random.uniform(0.001, 0.2);
    const double high = random.uniform(low + 0.001, 0.499);
    for (const auto& [from, to] : {std::pair{low, high}, {0, high}, {low, 0}}) {
      const std::vector<Section> sections = butterworth(order, from, to, 1);
      for (const Section& s : sections) EXPECT_TRUE(s.a2 < 1 && std::abs(s.a1) < 1 + s.a2);
      for (const double edge : {from, to}) {
        if (edge != 0) {
          EXPECT_NEAR(gain(sections, edge), std::sqrt(0.5), 1e-8) << order;
        }
      }
    }
  }
}

TEST(Filters, NeverComputeWithSubnormalNumbers) {
  std::vector<double> impulse(50'000);
  impulse[1] = 100;
  std::feclearexcept(FE_UNDERFLOW);
  EXPECT_EQ(filtered(butterworth(4, 8, 30, 160), impulse, 1).back(), 0);
  EXPECT_FALSE(std::fetestexcept(FE_UNDERFLOW));
}

TEST(FrontEnd, AgreesWithSciPyThroughEveryStage) {
  const std::vector<Channel> input{
      {"C3", {}, "uV", 500}, {"Cz", {}, "uV", 500}, {"C4", {}, "uV", 500}};
  FrontEnd front_end({.channels = {"C4", "Cz", "C3"},
                      .sampling_rate_hz = 500,
                      .notch_hz = 50,
                      .high_pass_hz = 0.5,
                      .spatial = SpatialFilter::kCommonAverage,
                      .bands_hz = {{8, 30}, {0, 40}, {0, 0}},
                      .window_samples = 1000},
                     input);
  const std::vector<float> samples(scipy("input").begin(), scipy("input").end());
  for (size_t i = 0; i < samples.size(); i += 3) ASSERT_TRUE(front_end.push({&samples[i], 3}));
  const auto window = front_end.window();
  EXPECT_TRUE(
      all_near(std::vector<double>(window.begin(), window.end()), scipy("front_end"), 1e-4));
}

}  // namespace
}  // namespace ambula
