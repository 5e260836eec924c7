#include <fmt/core.h>

#include <cfenv>
#include <cmath>
#include <complex>
#include <numbers>

#include "ambula/core/random.h"
#include "ambula/dsp/streaming_filter.h"
#include "support/support.h"

namespace ambula {
namespace {

::testing::AssertionResult agrees_with_scipy(const std::vector<Section>& sections,
                                             const std::string& name) {
  const Tensors& scipy = test::reference("dsp/reference.py");
  std::vector<double> samples = scipy.at("samples").values;
  StreamingFilter filter(sections, 3);
  for (size_t i = 0; i < samples.size(); i += 3) filter.apply({&samples[i], 3});
  return test::all_near(samples, scipy.at(name).values, 1e-5) << " in " << name;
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

TEST(Filters, AgreeWithScipyOnLargeOffsets) {
  for (int order = 1; order <= 8; ++order) {
    for (const auto& [low_hz, high_hz] :
         {std::pair{0.0, 30}, {0.1, 0}, {8, 12}, {2, 40}, {0.1, 1}, {1, 250}}) {
      EXPECT_TRUE(agrees_with_scipy(butterworth(order, low_hz, high_hz, 512),
                                    fmt::format("{} {:g}-{}", order, low_hz, high_hz)));
    }
  }
  EXPECT_TRUE(agrees_with_scipy({notch(50, 512)}, "notch"));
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

TEST(StreamingFilter, ShowsNoTransientOnAConstant) {
  StreamingFilter band_pass(butterworth(5, 2, 40, 512), 1);
  StreamingFilter low_pass(butterworth(5, 0, 40, 512), 1);
  for (int i = 0; i < 1000; ++i) {
    double blocked = 50e3;
    double passed = 50e3;
    band_pass.apply({&blocked, 1});
    low_pass.apply({&passed, 1});
    ASSERT_NEAR(blocked, 0, 1e-6);
    ASSERT_NEAR(passed, 50e3, 1e-6);
  }
}

TEST(StreamingFilter, DecaysToZeroWithoutSubnormalNumbers) {
  StreamingFilter filter(butterworth(4, 8, 30, 160), 1);
  double value = 0;
  std::feclearexcept(FE_UNDERFLOW);
  for (int i = 0; i < 50000; ++i) {
    value = i == 1 ? 100 : 0;
    filter.apply({&value, 1});
  }
  EXPECT_FALSE(std::fetestexcept(FE_UNDERFLOW));
  EXPECT_EQ(value, 0);
}

}  // namespace
}  // namespace ambula
