// Sums up a decoder's probabilities of one class, as evidence from 0 to 1.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>
#include <vector>

namespace ambula {

enum class IntegratorKind {
  kExponential,
  kLinear,
  kMovingMean,
  kBuffer,
  kDynamic,
  kCusum,
  kLogOdds
};
inline constexpr std::array<std::string_view, 7> kIntegratorNames{
    "exponential", "linear", "moving_mean", "buffer", "dynamic", "cusum", "log_odds"};

// docs/recipes.md has each kind's formula.
struct IntegratorOptions {
  IntegratorKind kind = IntegratorKind::kExponential;
  double rate_hz = 16;     // Decisions a second.
  double rejection = 0.5;  // A decision is passed over if neither p nor 1 - p reaches it.
  double alpha = 0.9;      // kExponential and kLogOdds.
  double steps = 48;       // kLinear and kBuffer.
  double mean_s = 4;       // kMovingMean.
  // kDynamic (Tonin et al. 2020): the gain, the free force's share, and the width and depth of
  // rest.
  double chi = 1;
  double phi = 0.6;
  double omega = 0.1;
  double psi = 0.5;
  // kCusum (Page 1954): the sum of log odds over seconds that is full evidence, and the log odds
  // below which evidence falls.
  double bound = 1;
  double drift = 0;
  // In starting and stopping, Intention then smooths the height of the decoder's steady score above
  // its level in rest, by `alpha`. Cued trials still go by `kind`.
  bool follows_rest = false;

  // Gathers evidence so many times as fast.
  IntegratorOptions faster(double speed) const;
  bool rejects(double probability) const {
    return probability < rejection && 1 - probability < rejection;
  }
  bool operator==(const IntegratorOptions&) const = default;
};

// Only the constructor allocates.
class Integrator {
 public:
  explicit Integrator(const IntegratorOptions& options);

  // For starting a device: from no evidence at all, so that a START rests on the signal alone.
  // kDynamic starts from its rest at 0.5, since it could not leave 0.
  void reset();
  // For a choice between classes, from a level that favours none. kBuffer starts empty.
  void reset_to_chance(double chance);

  void update(double probability);
  double evidence() const { return evidence_; }

 private:
  void fill(double level);

  IntegratorOptions options_;
  double evidence_ = 0;
  std::vector<double> votes_;  // A ring, for kMovingMean.
  size_t n_votes_ = 0;
};

}  // namespace ambula
