// A marker holds the enabling switch only if it is on time, and newer than the last release. Any
// other marker of the switch releases it, as soon as it comes and whatever its stamp.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "ambula/session/switch_input.h"
#include "ambula/source/source.h"

namespace ambula {

// What the markers of one block do to the switch. The release comes first.
struct SwitchMoves {
  struct Hold {
    double time_s = 0;  // It lies within the block.
    HoldS lifetime_s = 0;
  };

  bool releases = false;
  std::vector<Hold> holds;
  std::optional<std::string> news;  // A sentence for the operator.
};

class MarkerSwitch {
 public:
  // `input` must outlive this. A marker is on time if its stamp lies between the first sample of
  // its block and the block's arrival, give or take `tolerance_s`.
  MarkerSwitch(const SwitchInput& input, double rate_hz, double tolerance_s)
      : input_(input), rate_hz_(rate_hz), tolerance_s_(tolerance_s) {}

  // `first_s` is the time of the block's first sample.
  SwitchMoves take(const Arrival& arrival, double first_s);

 private:
  const SwitchInput& input_;
  double rate_hz_;
  double tolerance_s_;
  double released_s_ = -HUGE_VAL;
  bool has_told_of_stamps_ = false;
};

}  // namespace ambula
