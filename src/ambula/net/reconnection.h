// Opens a lost link again, on a thread of its own, since opening can take seconds.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <utility>

namespace ambula {

// It tries until it succeeds or is destroyed. Its destructor waits for a try that is under way.
template <typename Link>
class Reconnection {
 public:
  // `open` throws if it fails. `lost` is closed first, and on that thread too, since closing a
  // serial port can wait for its output.
  Reconnection(std::unique_ptr<Link> lost, std::function<std::unique_ptr<Link>()> open)
      : link_(std::move(lost)),
        open_(std::move(open)),
        thread_([this](const std::stop_token& token) { work(token); }) {}

  // Returns the new link once, and null before then. It does not wait.
  std::unique_ptr<Link> take() {
    const std::scoped_lock lock(mutex_);
    return is_open_ ? std::move(link_) : nullptr;
  }

 private:
  static constexpr auto kPause = std::chrono::milliseconds(500);

  void work(const std::stop_token& token) {
    link_.reset();
    while (true) {
      std::unique_lock lock(mutex_);
      std::condition_variable_any().wait_for(lock, token, kPause, [] { return false; });
      if (token.stop_requested()) return;
      lock.unlock();
      try {
        std::unique_ptr<Link> link = open_();
        lock.lock();
        link_ = std::move(link);
        is_open_ = true;
        return;
      } catch (const std::exception&) {
        continue;  // It is still away.
      }
    }
  }

  std::mutex mutex_;
  std::unique_ptr<Link> link_;  // Only the thread uses it until `is_open_`.
  std::function<std::unique_ptr<Link>()> open_;
  bool is_open_ = false;
  std::jthread thread_;
};

}  // namespace ambula
