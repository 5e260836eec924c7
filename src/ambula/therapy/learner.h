#pragma once

#include <functional>
#include <future>

#include "ambula/therapy/learning.h"

namespace ambula {

// Learns on a thread of its own, so that no decision waits for it. Each result is taken up only by
// wait(), and so never depends on how long the thread took. One thread at a time may use it.
class Learner {
 public:
  // Is called on the learning thread, after each lesson. wait() throws what it throws.
  using Keep = std::function<void(const TherapyModel&)>;

  explicit Learner(TherapyModel model, Keep keep = {});
  ~Learner();
  Learner(const Learner&) = delete;
  Learner& operator=(const Learner&) = delete;

  void begin(Lesson lesson);
  bool is_busy() const;
  // Waits for the last lesson, and returns the model that has learned it.
  const TherapyModel& wait();
  // Returns the detector of the model that wait() last gave.
  const Detector& detector() const { return detector_; }

 private:
  TherapyModel model_;  // It is the learning thread's while `next_` is valid.
  Keep keep_;
  Detector detector_;
  std::future<Detector> next_;
};

}  // namespace ambula
