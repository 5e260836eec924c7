#include <gtest/gtest.h>

#include "ambula/core/random.h"
#include "ambula/net/connection.h"
#include "ambula/source/wrappers.h"

namespace ambula {
namespace {

constexpr size_t kBlockSamples = 8;

// Noise and a count of its samples, with a marker at the start of each block.
class CountingSource : public Source {
 public:
  CountingSource(const std::string& second_name, size_t n_blocks, size_t block_after_gap = SIZE_MAX)
      : n_blocks_(n_blocks), block_after_gap_(block_after_gap) {
    info_ = {.channels = {{.name = "Cz", .sampling_rate_hz = 128},
                          {.name = second_name, .sampling_rate_hz = 128}},
             .sampling_rate_hz = 128};
  }

  Pull pull(Arrival& arrival, double /*timeout_s*/) override {
    if (n_given == n_blocks_) throw LinkLost("gone");
    clear(arrival);
    for (size_t s = 0; s < kBlockSamples; ++s) {
      arrival.block.samples.push_back(static_cast<float>(10 * random_.normal()));
      arrival.block.samples.push_back(static_cast<float>(n_given * kBlockSamples + s));
    }
    arrival.markers.push_back({0, 0, std::to_string(n_given)});
    arrival.n_lost = n_given++ == block_after_gap_ ? 5 : 0;
    return Pull::kSamples;
  }

  size_t n_given = 0;

 private:
  size_t n_blocks_;
  size_t block_after_gap_;
  Random random_{1};
};

TEST(StreamKinds, ListeningFindsACounterAndLosesNoSampleMarkerOrGap) {
  // The link is lost while it listens, and after.
  for (const size_t n_blocks : {9, 40}) {
    const auto source = with_conventions(std::make_unique<CountingSource>("Ch2", n_blocks, 3), {});
    EXPECT_EQ(source->info().channels[1].kind, ChannelKind::kOther);
    size_t n_samples = 0;
    size_t n_markers = 0;
    Arrival arrival;
    while (n_samples < n_blocks * kBlockSamples) {
      ASSERT_EQ(source->pull(arrival, 0), Pull::kSamples);
      EXPECT_EQ(arrival.n_lost, n_samples == 3 * kBlockSamples ? 5U : 0U);
      for (const Event& marker : arrival.markers)
        EXPECT_EQ(n_samples + 128 * marker.onset_s, n_markers++ * kBlockSamples);
      for (size_t s = 0; s < arrival.block.n_samples(); ++s)
        ASSERT_EQ(arrival.block.frame(s)[1], n_samples++);
    }
    EXPECT_EQ(n_markers, n_blocks);
    EXPECT_THROW(source->pull(arrival, 0), LinkLost);
  }
}

TEST(StreamKinds, NamesThatSettleEveryKindNeedNoListening) {
  auto counting = std::make_unique<CountingSource>("SampleCounter", 40);
  const CountingSource& inner = *counting;
  const auto source = with_conventions(std::move(counting), {});
  EXPECT_EQ(source->info().channels[1].kind, ChannelKind::kOther);
  EXPECT_EQ(inner.n_given, 0U);
}

}  // namespace
}  // namespace ambula
