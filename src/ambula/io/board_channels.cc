#include "ambula/io/board_channels.h"

#include <array>
#include <cmath>

namespace ambula {
namespace {

struct BoardRange {
  std::string_view name_start;
  float rail_uv;
};

// Each rail lies just inside the converter's last step, because files round their values.
constexpr auto kBoardRanges = std::to_array<BoardRange>({
    {"Cyton", 187499.9F},    // 4.5 V at the default gain of 24.
    {"Ganglion", 15686.1F},  // 1.2 V / (1.5 * 51), less the six bits that firmware 3 drops.
    {"Muse2", 999.5F},       // 12 bits in steps of 125/256 uV, in the Muse 2016 too.
    {"MuseS", 999.5F},
    {"Unicorn", 749999.0F},  // 750 mV.
});

}  // namespace

Channel eeg_channel_of_board(std::string_view board) {
  // BrainFlow passes on what ANT Neuro's library gives.
  if (board.starts_with("AntNeuro")) return {.unit = "V"};
  for (const auto& [name_start, rail_uv] : kBoardRanges) {
    if (board.starts_with(name_start)) return {.rail_low = -rail_uv, .rail_high = rail_uv};
  }
  return {};
}

// The Ganglion's hundreds say how a packet is compressed. Its firmware 2 sends 0, and 101 to 200.
double counter_of_board(std::string_view board, double packet_number) {
  return board == "Ganglion" ? std::fmod(packet_number, 100) : packet_number;
}

}  // namespace ambula
