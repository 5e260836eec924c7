#pragma once

#include <cmath>
#include <optional>
#include <utility>
#include <vector>

namespace ambula::test {

// An H3 behind a task controller that behaves as docs/ros.md says that Technaid's does.
class H3Driver {
 public:
  static constexpr double kCycleS = 0.01;

  // Only the last one before a cycle counts.
  void report_signal(int command) {
    newest_ = command;
    has_heard_ = true;
  }

  void cycle(double time_s) {
    if (time_s >= stands_at_s_) become(0, HUGE_VAL);
    const bool is_silent = has_timed_out(time_s);
    if (owner_ == Owner::kApp && newest_ == 51) owner_ = Owner::kRos;
    if (owner_ == Owner::kRos && (newest_ == 52 || (is_silent && is_walking())))
      owner_ = Owner::kNobody;
    if (owner_ == Owner::kRos && newest_ != last_forwarded_) {
      last_forwarded_ = newest_;
      forwarded.push_back(*newest_);
      obey(time_s, *newest_);
    }
    if (owner_ != Owner::kNobody) return;
    obey(time_s, 0);
    if (status == 0) owner_ = Owner::kApp;
  }

  bool obeys_app() const { return owner_ == Owner::kApp; }

  double timeout_s = 3;
  int status = 0;
  int n_stops_to_miss = 0;
  std::vector<int> forwarded;

 private:
  enum class Owner {
    kRos,
    kNobody,
    kApp
  };  // Nobody has command while a walk is ended for the app.

  bool is_walking() const { return status >= 1 && status <= 10; }

  bool has_timed_out(double time_s) {
    if (time_s - checked_s_ < timeout_s) return false;
    checked_s_ = time_s;
    return !std::exchange(has_heard_, false);
  }

  void become(int next, double until_s) {
    status = next;
    stands_at_s_ = until_s;
  }

  void obey(double time_s, int command) {
    if (command == 0 && is_walking() && n_stops_to_miss-- <= 0) become(13, time_s + 0.5);
    if (status != 0) return;
    if (command >= 1 && command <= 10) become(command, HUGE_VAL);
    if (command == 23 || command == 24) become(command == 23 ? 18 : 17, time_s + 0.5);
  }

  Owner owner_ = Owner::kRos;
  std::optional<int> newest_;
  std::optional<int> last_forwarded_;
  bool has_heard_ = false;
  double checked_s_ = 0;
  double stands_at_s_ = HUGE_VAL;
};

}  // namespace ambula::test
