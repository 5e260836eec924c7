// The artefacts that the body adds to the EEG. None depends on what the person imagines. Each
// add_next() advances by one sample, and adds microvolts to each channel of `frame`.
#pragma once

#include "ambula/simulation/head_model.h"

namespace ambula::simulation {

// Generates smooth bumps that never overlap. The pauses between them are exponentially distributed,
// and their durations are uniform from `shortest_s` to `longest_s`.
class Bursts {
 public:
  struct Options {
    double mean_pause_s = 0;
    double shortest_s = 0;
    double longest_s = 0;
  };

  Bursts(const Options& options, double sampling_rate_hz, const Random& random);

  // Returns the next sample. It is 0 between the bumps, whose heights are around 1.
  double next();

 private:
  void schedule();

  Options options_;
  double period_s_;
  Random random_;
  double since_onset_s_ = 0;
  double duration_s_ = 0;
  double height_ = 0;
};

// Adds blinks, and glances to either side.
class Eyes {
 public:
  Eyes(const PersonOptions& options, const HeadModel& head);

  void add_next(std::span<float> frame);

 private:
  Bursts blinks_;
  Random noise_;
  double glance_probability_;  // This is the chance of a new glance in one sample.
  double glance_step_;
  Pattern blink_pattern_;
  Pattern gaze_pattern_;
  double target_uv_ = 0;
  double gaze_uv_ = 0;
};

// Adds bursts of broad-band noise from the muscles of the jaw, the forehead and the neck.
class Muscles {
 public:
  Muscles(const PersonOptions& options, const HeadModel& head);

  void add_next(std::span<float> frame);

 private:
  struct Muscle {
    Pattern pattern;
    Bursts bursts;
    double below_150_hz = 0;  // The difference of these two low-passes is a band-pass.
    double below_30_hz = 0;
  };

  Random noise_;
  double drive_uv_;
  double step_150_hz_;
  double step_30_hz_;
  std::vector<Muscle> muscles_;
};

// Adds the cap's sway and bounce during walking, and its ringing at each heel strike.
class Gait {
 public:
  Gait(const PersonOptions& options, const HeadModel& head);

  void set_walking(bool walking) { walking_ = walking; }
  void add_next(std::span<float> frame);

 private:
  double period_s_;
  double ramp_step_;
  Random noise_;
  double usual_step_s_;
  double step_s_;
  Pattern bounce_pattern_;
  Pattern sway_pattern_;
  bool walking_ = false;
  double level_ = 0;  // It fades between 0 when standing and 1 when walking.
  double since_strike_s_ = 0;
  double side_ = 1;  // It changes sign with each step.
};

}  // namespace ambula::simulation
