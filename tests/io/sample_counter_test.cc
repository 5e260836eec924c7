#include "ambula/io/sample_counter.h"

#include <gtest/gtest.h>

#include "ambula/core/random.h"
#include "ambula/io/board_channels.h"

namespace ambula {
namespace {

struct CounterForm {
  const char* board;
  size_t first;
  size_t n_values;
  size_t step;
  size_t n_in_packet;
};

TEST(SampleCounter, CountsEveryLostSampleAndNoOtherOnceItHasBeenRound) {
  for (const CounterForm& form : {CounterForm{"Cyton", 0, 256, 1, 1},
                                  {"Daisy", 0, 128, 2, 1},
                                  {"Ganglion", 100, 100, 1, 2},
                                  {"Muse", 0, 65536, 1, 12}}) {
    Random random(1);
    SampleCounter counter;
    for (size_t packet = 77; packet < 200'000; ++packet) {
      const bool may_lose = packet > 2 * form.n_values + 77;
      const size_t n_packets = may_lose && random.uniform() < 0.3 ? random.bits() % 40 : 0;
      packet += n_packets;
      const double value = form.first + form.step * (packet % form.n_values);
      for (size_t s = 0; s < form.n_in_packet; ++s) {
        ASSERT_EQ(counter.n_lost_before(value).value_or(0),
                  s == 0 ? n_packets * form.n_in_packet : 0)
            << form.board << " " << packet;
      }
    }
  }
}

TEST(SampleCounter, KnowsTheOddPacketOfTheGanglionsFirmware2) {
  SampleCounter counter;
  size_t n_lost = 0;
  for (int packet = 0; packet < 1000; ++packet) {
    const int number = packet % 101 == 0 ? 0 : 100 + packet % 101;
    for (int s = 0; s < (number == 0 ? 1 : 2) && packet != 550; ++s)
      n_lost += counter.n_lost_before(counter_of_board("Ganglion", number)).value_or(0);
  }
  EXPECT_EQ(n_lost, 2);
}

TEST(SampleCounter, SaysNothingIfItIsStuckOrNoCounterAtAll) {
  Random random(1);
  SampleCounter stuck;
  SampleCounter noise;
  for (int s = 0; s < 1000; ++s) {
    EXPECT_EQ(stuck.n_lost_before(std::min(s, 100)).has_value(), s > 17 && s <= 100) << s;
    EXPECT_EQ(noise.n_lost_before(random.bits() % 4), std::nullopt);
  }
}

}  // namespace
}  // namespace ambula
