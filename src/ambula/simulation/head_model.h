// Where the electrodes sit today, and what each one sees of a source.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/electrodes.h"
#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula::simulation {

// A source's gain on each channel.
using Pattern = std::vector<float>;

inline void project(const Pattern& pattern, float activity, std::span<float> frame) {
  for (size_t c = 0; c < frame.size(); ++c) frame[c] += activity * pattern[c];
}

// The potential on a uniform unit sphere of a dipole inside it, times 4 pi and the conductivity.
double dipole_potential(const Position& place, const Position& moment, const Position& surface);

// A direction near `centre`, off by about `spread_rad` each way.
Position scatter(const Position& centre, double spread_rad, Random& random);

// A sphere with a cap on it, referenced to the mean of the ear lobes.
class HeadModel {
 public:
  // An InputError names an electrode that is unknown or given twice.
  explicit HeadModel(const PersonOptions& options);

  const std::vector<Channel>& channels() const { return channels_; }

  // A cortical dipole beneath the scalp point `site`. Were it radial, it would give 1 there
  // against the mean of the whole sphere. Both arguments are unit vectors.
  Pattern cortical_pattern(const Position& site, const Position& orientation) const;
  // A source outside the skull: 1 at `site`, and falling by a factor of e in each `reach_rad`.
  Pattern surface_pattern(const Position& site, double reach_rad) const;

 private:
  std::vector<Channel> channels_;
  std::vector<Position> positions_;
};

}  // namespace ambula::simulation
