#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "ambula/training/learning_curve.h"

namespace ambula {

// Cross-validates a calibration while it is being recorded. It reads the file as any other program
// could, on one thread of low priority, so the run never waits for it.
class CalibrationWatch {
 public:
  // The recipe gives the signal and the classes. `period_s` is the pause before each estimate.
  CalibrationWatch(std::string recording, Recipe recipe, double period_s);

  // Each estimate once.
  std::optional<LearningEstimate> take();
  // Does not wait.
  void cancel() { thread_.request_stop(); }

 private:
  void work(const std::stop_token& token);

  std::string recording_;
  Recipe recipe_;
  double period_s_;
  std::mutex mutex_;
  std::condition_variable_any woken_;
  std::optional<LearningEstimate> latest_;
  std::jthread thread_;
};

}  // namespace ambula
