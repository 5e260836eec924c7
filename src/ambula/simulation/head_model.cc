#include "ambula/simulation/head_model.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {
namespace {

// Dipoles lie at this share of the radius. That is deeper than the cortex, since the skull blurs a
// source much as if it lay deeper in a uniform sphere.
constexpr double kEccentricity = 0.62;
// Each day turns the cap by about this much around each axis, which is about 2 mm.
constexpr double kCapShiftRad = 0.025;
constexpr Position kLeftEar{-0.9, 0, -0.436};
constexpr Position kRightEar{0.9, 0, -0.436};

struct EyeElectrode {
  const char* name;
  Position position;
};
constexpr std::array<EyeElectrode, 4> kEyeElectrodes{{{"EOG above", {0.33, 0.93, -0.15}},
                                                      {"EOG below", {0.3, 0.75, -0.6}},
                                                      {"EOG left", {-0.62, 0.7, -0.35}},
                                                      {"EOG right", {0.62, 0.7, -0.35}}}};

double dot(const Position& a, const Position& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
Position operator*(double k, const Position& a) { return {k * a.x, k * a.y, k * a.z}; }
Position operator+(const Position& a, const Position& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
Position cross(const Position& a, const Position& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
Position unit(const Position& a) { return 1 / std::sqrt(dot(a, a)) * a; }
Position normal_vector(Random& random) {
  return {random.normal(), random.normal(), random.normal()};
}

}  // namespace

double dipole_potential(const Position& place, const Position& moment, const Position& surface) {
  const Position path = surface + -1 * place;
  const double length = std::sqrt(dot(path, path));
  return 2 * dot(moment, path) / (length * length * length) +
         dot(moment, length * surface + path) / (length * (length + dot(surface, path)));
}

Position scatter(const Position& centre, double spread_rad, Random& random) {
  return unit(centre + spread_rad * normal_vector(random));
}

HeadModel::HeadModel(const PersonOptions& options) {
  Random day = day_random(options, "cap");
  const Position rotation = kCapShiftRad * normal_vector(day);
  for (const std::string& given : options.electrodes.empty() ? usual_cap() : options.electrodes) {
    const std::optional<Position> position = electrode_position(given);
    if (!position) fail("unknown electrode '{}'; give 10-10 names such as Cz, FC1 or CP3", given);
    const std::string name = normalise_channel_name(given);
    if (std::ranges::count(channels_, name, &Channel::name) > 0) {
      fail("the electrode {} is listed twice; give each one once", name);
    }
    channels_.push_back({name, ChannelKind::kEeg, "uV", options.sampling_rate_hz});
    positions_.push_back(unit(*position + cross(rotation, *position)));
  }
  for (const auto& [name, position] : kEyeElectrodes) {
    channels_.push_back({name, ChannelKind::kEog, "uV", options.sampling_rate_hz});
    positions_.push_back(unit(position));
  }
}

Pattern HeadModel::cortical_pattern(const Position& site, const Position& orientation) const {
  const Position place = kEccentricity * site;
  const auto potential = [&](const Position& at) {
    return dipole_potential(place, orientation, at);
  };
  const double reference = (potential(kLeftEar) + potential(kRightEar)) / 2;
  const double peak = dipole_potential(place, site, site);
  Pattern pattern;
  for (const Position& at : positions_) pattern.push_back((potential(at) - reference) / peak);
  return pattern;
}

Pattern HeadModel::surface_pattern(const Position& site, double reach_rad) const {
  Pattern pattern;
  for (const Position& at : positions_) {
    pattern.push_back(std::exp(-arc_distance_rad(unit(site), at) / reach_rad));
  }
  return pattern;
}

}  // namespace ambula::simulation
