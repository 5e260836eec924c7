#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

namespace ambula {

// roscpp waits for ever for a master that does not answer, and never notices one that has gone. So
// one thread does all that involves the master, and between tasks asks whether it is still there.
// Safe on several threads.
class Master {
 public:
  // Never destroyed, since its thread may be stuck.
  static Master& instance();

  // Runs `task` on that thread, with the node started, and passes on what it throws. An InputError
  // if the master does not answer; `task` may then still run later, so it must own what it uses.
  void call(std::function<void()> task);
  // Likewise, but does not wait, and runs it with or without a master.
  void post(std::function<void()> task);

  // Counts the times that the master was missing or told the node to end.
  size_t n_losses() const { return n_losses_; }
  // What is wrong, for a link that was made when the count was `n_earlier`.
  std::optional<std::string> trouble(size_t n_earlier) const;

 private:
  Master();

  void work();
  bool ping();
  void start_node();
  void leave(int exit_status);
  [[noreturn]] void refuse() const;

  std::string uri_;
  std::once_flag leaves_at_exit_;
  std::atomic<double> answered_s_ = 0;
  std::atomic<size_t> n_losses_ = 0;
  std::atomic<bool> was_told_to_end_ = false;  // As the last loss.
  bool has_left_ = false;                      // For the thread alone.

  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<std::function<void()>> tasks_;
};

}  // namespace ambula
