#pragma once

#include <optional>
#include <vector>

#include "ambula/model/decoding.h"
#include "ambula/protocol/protocol.h"

namespace ambula {

// A trial's race between the classes, each with its own evidence and threshold.
class Choice {
 public:
  // `recipe` must outlive this, and its thresholds may change meanwhile.
  explicit Choice(const Recipe& recipe);

  void begin(const Phase& phase);
  // Gives the class that has reached its threshold. Windows with artefacts do not count.
  std::optional<size_t> read(const Reading& reading);

  double evidence(size_t label) const { return integrators_[label].evidence(); }

 private:
  const Recipe& recipe_;
  const Phase* phase_ = nullptr;
  std::vector<Integrator> integrators_;
};

}  // namespace ambula
