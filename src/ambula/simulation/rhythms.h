#pragma once

#include <complex>

#include "ambula/simulation/head_model.h"
#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {

// Narrow-band noise whose amplitude also waxes and wanes over seconds.
class Oscillator {
 public:
  Oscillator(double peak_hz, double bandwidth_hz, double rms_uv, double sampling_rate_hz,
             Random& noise);

  double next_uv(Random& noise);

 private:
  std::complex<double> pole_;
  double drive_;
  std::complex<double> state_;
  double rms_uv_;
  Wander log_amplitude_;
};

// Occipital alpha, and the mu and beta rhythms of the foot and hand areas, which imagery damps.
class Rhythms {
 public:
  Rhythms(const PersonOptions& options, const HeadModel& head);

  void change_to(Imagery imagery);
  void add_next(std::span<float> frame);

 private:
  struct VisualArea {
    Pattern pattern;
    Oscillator alpha;
  };
  struct MotorArea {
    Imagery damped_by;
    Pattern pattern;
    Oscillator mu;
    Oscillator beta;
    double target = 0;   // The share of its amplitude that the present imagery takes away.
    double damping = 0;  // Follows `target`.
    double lagging = 0;  // Follows `damping` slowly; beta rebounds while it is the greater.
  };

  void react();

  double skill_;
  double sampling_rate_hz_;
  double damping_step_;
  double lagging_step_;
  Random noise_;
  Random trials_;  // Apart from noise_, since how much is drawn depends on what is imagined.
  std::vector<VisualArea> visual_areas_;
  std::vector<MotorArea> motor_areas_;
  Imagery imagery_ = Imagery::kRest;
  size_t samples_to_reaction_ = 0;
};

}  // namespace ambula::simulation
