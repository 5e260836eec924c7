// Reads losses from an amplifier's counter. The counter may step by any amount, may count packets
// of several samples, and may wrap round. All three are learnt from the stream.
#pragma once

#include <cmath>
#include <cstddef>
#include <optional>

namespace ambula {

class SampleCounter {
 public:
  // Takes the counter of each sample in turn, and returns how many samples were lost just before
  // it. Returns nullopt if the counter cannot tell.
  std::optional<size_t> n_lost_before(double counter);
  // True once it has kept a steady step for long enough.
  bool is_believed() const;

 private:
  std::optional<size_t> follow_step(double step, size_t n_in_packet);

  double last_ = NAN;
  double lowest_ = HUGE_VAL;
  double highest_ = -HUGE_VAL;
  size_t n_in_packet_ = 0;  // The samples in a row that have had the counter `last_`.
  double usual_step_ = 0;
  size_t usual_packet_ = 0;
  size_t n_steady_steps_ = 0;
};

}  // namespace ambula
