#pragma once

#include <mutex>
#include <thread>

#include "ambula/server/setup.h"

namespace ambula::server {

// Trains one model for each decoder, on a thread of its own, and keeps each with its scores and a
// Fisher map in the participant's folder. Each p-value accounts for all tries on those runs.
class TrainingJob {
 public:
  // Starts at once. `given` has `runs` and `decoders`, and may have `features`; or it has `runs`,
  // `from` and `tune`. With `generic`, the other participants' runs take the place of `runs`.
  // Throws InputError if it is invalid. Errors during training appear in view().
  TrainingJob(const std::string& study, const Setup& setup, const Json& given, uint64_t seed);

  void cancel() { thread_.request_stop(); }
  bool is_running() const;
  Json view() const;

 private:
  struct Order;
  void work(const Order& order, const std::stop_token& token);

  mutable std::mutex mutex_;
  bool is_running_ = true;
  std::string stage_;
  double fraction_ = 0;
  std::vector<std::string> errors_;
  std::vector<std::string> models_;
  std::string best_model_;  // The model that `ambula train` would keep.
  std::jthread thread_;
};

}  // namespace ambula::server
