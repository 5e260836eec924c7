// A sham shows bars and findings that were fixed before the run, in place of the decoder's. They
// change at the decoder's own looks, so their timing is that of real therapy. See docs/trials.md.
#pragma once

#include <array>
#include <vector>

#include "ambula/model/decoding.h"
#include "ambula/protocol/record.h"
#include "ambula/therapy/detector.h"

namespace ambula {

struct ShownTrial {
  bool is_catch = false;
  CuedFinding finding = CuedFinding::kNotDetected;  // It is never open, nor an artefact.
  std::vector<double> bars;  // One for each look, up to the one that has the finding.

  bool operator==(const ShownTrial&) const = default;
};

struct Yoke {
  uint64_t seed = 0;               // It gives the order of the cues, and the rests between them.
  std::vector<ShownTrial> trials;  // If the protocol has more, the run ends after these.
};

// How a sham without a partner is drawn.
struct ShamOptions {
  double detection_rate = 0.7;
  double delay_s = 2.25;  // From a cue to its detection. Each is within half a second of this.
};

// Throws an InputError unless a real run could have such a rate and delay.
void validate(const ShamOptions& options);

// Returns trials without a detection, in the order of `are_catches`. As in real therapy, nothing is
// judged until `n_unjudged_catches` catch trials have passed.
std::vector<ShownTrial> missed_trials(const std::vector<bool>& are_catches,
                                      size_t n_unjudged_catches);

// These two give the judged trials their findings and bars. The second draws each, with
// replacement, from the judged trials of its kind in `pool`, and returns false if a kind has none.
void draw_findings(const ShamOptions& options, double false_detection_rate, Random& random,
                   std::vector<ShownTrial>& trials);
bool resample_findings(std::span<const ShownTrial> pool, Random& random,
                       std::vector<ShownTrial>& trials);

// Stands between therapy's decoder and the controller. The person's own artefacts still set a trial
// apart, and their own signal still has to recover before a cue.
class Sham {
 public:
  explicit Sham(std::vector<ShownTrial> trials) : trials_(std::move(trials)) {}

  // `place` counts the run's trials from 0, and must be one of the sham's.
  void begin_trial(size_t place);
  void follow(const CuedStatus& own);  // Call it for each sample.
  // Returns the finding of the person's own decoder, and its time. A movement ends an attempt, so
  // the decoder may have had less than 4 s. A catch trial gets as long as the last attempt had, so
  // that a person without skill still has a contingency of 0.
  CuedTrialRecord end_trial(const CuedStatus& own);

  CuedStatus shown(const CuedStatus& own) const;
  // The result lasts until the next call.
  const Reading& shown(const Reading& own, const CuedStatus& own_status);

 private:
  void change_with_later_trial();
  void postpone_movement();

  std::vector<ShownTrial> trials_;
  bool has_begun_ = false;
  size_t place_ = 0;
  size_t n_looks_to_own_finding_ = 0;
  size_t n_looks_of_last_attempt_ = kLooks;
  std::array<double, 2> probabilities_{};
  Reading reading_;
};

}  // namespace ambula
