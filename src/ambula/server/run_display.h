#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <thread>

#include "ambula/server/gate.h"
#include "ambula/server/progress_screen.h"
#include "ambula/server/screens.h"

namespace ambula::server {

// Serves the participant's display for one run that has no console. It shows the instructions until
// it is given the run. The page can stop the device, and can do nothing else to it.
class RunDisplay {
 public:
  // Throws an InputError if it cannot listen at `endpoint`.
  RunDisplay(const Endpoint& endpoint, const Protocol& protocol, DisplayOptions options);
  // Gives the page a moment to show the end of the run.
  ~RunDisplay();

  std::string url() const;
  // True once somebody has clicked on the page, which gives it the full screen and sound.
  bool is_ready() const { return is_ready_; }
  void show(std::shared_ptr<LiveRun> run);

 private:
  std::shared_ptr<LiveRun> run() const;
  void serve();

  Listener listener_;
  Gate gate_;
  Json briefing_;
  DisplayOptions options_;
  ProgressScreen progress_;
  std::atomic<bool> is_ready_ = false;
  std::atomic<bool> should_end_ = false;
  mutable std::mutex mutex_;
  std::shared_ptr<LiveRun> run_;
  std::thread thread_;
};

}  // namespace ambula::server
