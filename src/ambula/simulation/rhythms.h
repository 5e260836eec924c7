#pragma once

#include <complex>

#include "ambula/simulation/head_model.h"
#include "ambula/simulation/random_streams.h"

namespace ambula::simulation {

// Generates narrow-band noise, by driving one complex pole with white noise. Its amplitude also
// waxes and wanes over seconds.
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

// Adds occipital alpha, and the mu and beta rhythms of the foot and hand areas. Imagery damps the
// rhythms of its own area (event-related desynchronisation), and beta rebounds afterwards.
class Rhythms {
 public:
  Rhythms(const PersonOptions& options, const HeadModel& head);

  // The rhythms begin to follow after a reaction time of 0.2 to 0.5 s.
  void change_to(Imagery imagery);
  // Says whether a device moves the limbs that this imagery is of.
  void set_moved(Imagery limbs, bool is_moved);
  // Advances by one sample, and adds microvolts to each channel of `frame`.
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
    double target = 0;   // The present imagery takes away this share of the amplitude.
    double damping = 0;  // This follows `target` with a lag.
    double lagging = 0;  // This follows `damping` slowly. Beta rebounds while it is the greater.
    double passive = 0;  // Being moved takes away this share of what imagery leaves.
  };

  void react();

  double skill_;
  double passive_erd_;
  double sampling_rate_hz_;
  double damping_step_;
  double lagging_step_;
  Random noise_;
  // This is separate from noise_, since the number of its draws depends on what is imagined.
  Random trials_;
  std::vector<VisualArea> visual_areas_;
  std::vector<MotorArea> motor_areas_;
  Imagery imagery_ = Imagery::kRest;
  size_t samples_to_reaction_ = 0;
};

}  // namespace ambula::simulation
