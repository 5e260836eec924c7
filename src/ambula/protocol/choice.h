#pragma once

#include <optional>
#include <vector>

#include "ambula/model/decoding.h"
#include "ambula/protocol/protocol.h"

namespace ambula {

// Decides between the classes in a cued trial. Each class gathers its own evidence, and the first
// to reach its threshold wins.
class Choice {
 public:
  // `recipe` must outlive this, and its thresholds may change meanwhile.
  explicit Choice(const Recipe& recipe);

  // Resets the evidence to chance. Call it before read(). `phase` must last until the next call.
  void begin(const Phase& phase);
  // Returns the index of the class that has won, or nullopt if none has. Windows with artefacts do
  // not count, and a reading without probabilities resets the evidence.
  std::optional<size_t> read(const Reading& reading);

  double evidence(size_t label) const { return integrators_[label].evidence(); }

 private:
  const Recipe& recipe_;
  const Phase* phase_ = nullptr;
  std::vector<Integrator> integrators_;
};

}  // namespace ambula
