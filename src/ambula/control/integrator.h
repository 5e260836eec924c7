// Accumulates a decoder's probabilities p of one class into evidence y, from 0 to 1.
//
//   exponential  y <- alpha y + (1 - alpha) p
//   linear       y <- y + (p - 0.5) / steps
//   moving_mean  y is the share of the decisions of the last mean_s that had p > 0.5
//   buffer       y <- y + 1 / steps if logit(p) > trigger_log_odds, and otherwise y - 1 / steps
//   dynamic      y <- y + chi (phi F_free(y) + (1 - phi) F_decoder(p)) / rate_hz
//   cusum        y <- y + (logit(p) - drift) / (rate_hz bound)
//   log_odds     logit(y) <- alpha logit(y) + (1 - alpha) logit(p)
//
// After each update y is clamped to [0, 1]. Logits are clamped to [-6, 6], except the buffer's.
//
// `dynamic` is from Tonin, Bauer and Millan (2020), "The role of the control framework for
// continuous teleoperation of a brain-machine interface-driven mobile robot", IEEE Transactions on
// Robotics 36. `cusum` is from Page (1954), "Continuous inspection schemes", Biometrika 41.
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

// docs/recipes.md describes these options as a recipe gives them.
struct IntegratorOptions {
  IntegratorKind kind = IntegratorKind::kExponential;
  double rate_hz = 16;     // Decisions a second.
  double rejection = 0.5;  // A decision is ignored if neither p nor 1 - p reaches this.
  double alpha = 0.9;      // The weight of the old evidence, in kExponential and kLogOdds.
  double steps = 48;       // The divisor of each update, in kLinear and kBuffer.
  double mean_s = 4;       // The time over which kMovingMean averages.
  // For kDynamic, `chi` is the gain and `phi` the free force's share. `omega` and `psi` are the
  // half-width and the strength of the basin that holds the evidence at 0.5.
  double chi = 1;
  double phi = 0.6;
  double omega = 0.1;
  double psi = 0.5;
  // For kCusum, `bound` is the integral of log odds over seconds that makes full evidence. The
  // evidence falls while the log odds are below `drift`.
  double bound = 1;
  double drift = 0;
  // If true, Intention ignores `kind`, and uses `alpha` to smooth the height of the decoder's score
  // above its level in rest. Cued trials still use `kind`.
  bool follows_rest = false;
  // In kBuffer, a decision counts for the class only if its log odds are above this.
  double trigger_log_odds = 0;

  // Returns options that gather evidence `speed` times as fast.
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

  // Resets the evidence to 0, so that a START rests on new signal alone. kDynamic resets to 0.5,
  // since it could not leave 0.
  void reset();
  // Resets the evidence to `chance`, which favours no class in a cued trial. kBuffer and kDynamic
  // are reset as by reset().
  void reset_to_chance(double chance);

  void update(double probability);
  double evidence() const { return evidence_; }

 private:
  void fill(double level);

  IntegratorOptions options_;
  double evidence_ = 0;
  std::vector<double> votes_;  // A ring buffer of recent decisions, for kMovingMean.
  size_t n_votes_ = 0;
};

}  // namespace ambula
