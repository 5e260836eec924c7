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
  // `recording` is the path of the growing file. The recipe gives the signal and the classes.
  // `period_s` is the pause before each estimate.
  CalibrationWatch(std::string recording, Recipe recipe, double period_s);

  // Returns the newest estimate, or nullopt if there is none since the last call. It never waits.
  std::optional<LearningEstimate> take();
  // Asks the thread to end, without waiting for it.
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
