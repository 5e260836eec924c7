#pragma once

namespace ambula {

// evidence <- alpha evidence + (1 - alpha) p, once a decision.
// It starts at 0 and not at the customary 0.5, so that every START rests on evidence from the
// signal.
class ExponentialIntegrator {
 public:
  explicit ExponentialIntegrator(double alpha) : alpha_(alpha) {}

  void update(double probability) { evidence_ = alpha_ * evidence_ + (1 - alpha_) * probability; }
  void reset() { evidence_ = 0; }
  double evidence() const { return evidence_; }

 private:
  double alpha_;
  double evidence_ = 0;
};

}  // namespace ambula
