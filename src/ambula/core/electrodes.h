// Electrode names and where they sit on the head.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/core/signal.h"

namespace ambula {

// One spelling for each electrode: "Fc5.", "EEG FC5-Ref" and "fc5" give "FC5", and "T3" gives "T7".
// A name outside the 10-10 system comes back trimmed, without dots or type prefix, in upper case.
std::string normalise_channel_name(std::string_view name);

// On the unit sphere: x to the right ear, y to the nose, z to the vertex.
struct Position {
  double x = 0;
  double y = 0;
  double z = 0;
};

// The idealised 10-10 position, for a name in any spelling.
std::optional<Position> electrode_position(std::string_view name);

// The angle between two positions.
double arc_distance_rad(const Position& a, const Position& b);

// Seen from above, with the nose at y = 1 and the level of the ears on the unit circle.
std::array<double, 2> on_map(const Position& position);

struct Neighbour {
  size_t channel = 0;
  double distance_rad = 0;
};

// Each channel's four nearest. Any as near as the fourth count too, so that a symmetric cap stays
// symmetric. An InputError unless each channel has a 10-10 position of its own.
std::vector<std::vector<Neighbour>> nearest_neighbours(std::span<const std::string> channels);

// Channel sets that have a name, such as "sensorimotor27". Members are normalised names.
std::optional<std::vector<std::string>> channel_preset(std::string_view name);
std::vector<std::string> channel_preset_names();

// For each wanted name, the index of the channel with the same normalised name. An InputError
// names all that are missing or ambiguous, and lists those available.
std::vector<size_t> find_channels(std::span<const Channel> available,
                                  std::span<const std::string> wanted);

}  // namespace ambula
