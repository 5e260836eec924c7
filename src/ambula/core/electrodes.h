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

// Returns the standard spelling of a name: "Fc5.", "EEG FC5-Ref" and "fc5" give "FC5", and "T3"
// gives "T7". A name outside the 10-10 system comes back trimmed, without dots or type prefix, in
// upper case.
std::string normalise_channel_name(std::string_view name);

// A position lies on the unit sphere, with x towards the right ear, y towards the nose and z
// towards the vertex.
struct Position {
  double x = 0;
  double y = 0;
  double z = 0;
};

// Returns the idealised 10-10 position (Oostenveld and Praamstra 2001) of a name in any spelling,
// or nothing if the name has none.
std::optional<Position> electrode_position(std::string_view name);

// Returns the great-circle distance between two positions: atan2(|a x b|, a . b).
double arc_distance_rad(const Position& a, const Position& b);

// Returns {x, y} on a scalp map, by the azimuthal equidistant projection about the vertex. The
// nasion is at y = 1, and the level of the ears is the unit circle.
std::array<double, 2> on_map(const Position& position);

struct Neighbour {
  size_t channel = 0;
  double distance_rad = 0;
};

// Returns each channel's four nearest neighbours, as indices into `channels`. Ties with the fourth
// are included, so that a symmetric cap stays symmetric. Throws an InputError unless each channel
// has a 10-10 position of its own.
std::vector<std::vector<Neighbour>> nearest_neighbours(std::span<const std::string> channels);

// Returns the normalised names in a preset such as "sensorimotor27", or nothing if there is no
// preset of that name.
std::optional<std::vector<std::string>> channel_preset(std::string_view name);
std::vector<std::string> channel_preset_names();

// Returns, for each wanted name, the index of the channel with the same normalised name. Throws an
// InputError that names all that are missing or ambiguous, and lists those available.
std::vector<size_t> find_channels(std::span<const Channel> available,
                                  std::span<const std::string> wanted);

}  // namespace ambula
