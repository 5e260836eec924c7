#pragma once

#include <deque>
#include <functional>
#include <future>
#include <mutex>

#include "ambula/loop/state.h"

namespace ambula {

// Carries the operator's requests to the thread that decodes, and its answers back. Any thread may
// call any method.
class RequestQueue {
 public:
  struct Ticket {
    size_t number = 0;  // The waiting requests are numbered from 1.
    std::future<Answer> answer;
  };

  Ticket push(RunChange change);
  static Ticket answered(Answer answer);  // For a request that did not need to wait.
  // Waits for the answer. A request whose turn has not come within `patience_s` is withdrawn and
  // refused, so that it cannot take effect after the operator was told otherwise.
  Answer await(Ticket ticket, double patience_s);
  // Answers each waiting request with serve(), in order.
  void serve_all(const std::function<Answer(const RunChange&)>& serve);
  // Refuses the waiting requests, and all later ones.
  void close();

 private:
  struct Waiting {
    size_t number = 0;
    RunChange change;
    std::promise<Answer> answer;
  };

  std::mutex mutex_;
  std::deque<Waiting> waiting_;
  size_t n_pushed_ = 0;
  bool is_closed_ = false;
};

}  // namespace ambula
