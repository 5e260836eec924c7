// The head model says where the electrodes sit on a given day, and how much of a source reaches
// each. Positions are on the unit sphere, with x to the right ear, y to the nose and z to the
// vertex.
#pragma once

#include <span>
#include <vector>

#include "ambula/core/electrodes.h"
#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula::simulation {

// A pattern holds a source's gain on each channel.
using Pattern = std::vector<float>;

// Adds a source to a frame: frame[c] += activity * pattern[c].
inline void project(const Pattern& pattern, float activity, std::span<float> frame) {
  for (size_t c = 0; c < frame.size(); ++c) frame[c] += activity * pattern[c];
}

// Returns the potential at the point `surface` of a uniformly conducting unit sphere, from a
// current dipole `moment` at `place` inside it. The result is multiplied by 4 pi and by the
// conductivity.
double dipole_potential(const Position& place, const Position& moment, const Position& surface);

// Returns a random unit vector near `centre`. It adds normal noise with the standard deviation
// `spread_rad` to each coordinate, and normalises the sum.
Position scatter(const Position& centre, double spread_rad, Random& random);

// The head is a uniform sphere, with a cap that is turned slightly differently on each day.
class HeadModel {
 public:
  // Throws an InputError that names an electrode which is unknown or given twice.
  explicit HeadModel(const PersonOptions& options);

  // Returns the EEG electrodes, and then four EOG channels.
  const std::vector<Channel>& channels() const { return channels_; }

  // Returns the pattern of a cortical dipole beneath the scalp point `site`, referenced to the mean
  // of the ear lobes. It is scaled so that a radial dipole would give 1 at `site`, against the mean
  // of the whole sphere. Both arguments are unit vectors.
  Pattern cortical_pattern(const Position& site, const Position& orientation) const;
  // Returns the pattern of a source outside the skull, exp(-distance / reach_rad), where the
  // distance is the angle from `site`. `site` need not be a unit vector.
  Pattern surface_pattern(const Position& site, double reach_rad) const;

 private:
  std::vector<Channel> channels_;
  std::vector<Position> positions_;
};

}  // namespace ambula::simulation
