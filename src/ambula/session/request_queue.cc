#include "ambula/session/request_queue.h"

#include <chrono>
#include <utility>

#include "ambula/loop/step.h"

namespace ambula {

RequestQueue::Ticket RequestQueue::push(RunChange change) {
  const std::scoped_lock lock(mutex_);
  if (is_closed_) return answered({kRunIsOver});
  waiting_.push_back({++n_pushed_, std::move(change)});
  return {n_pushed_, waiting_.back().answer.get_future()};
}

RequestQueue::Ticket RequestQueue::answered(Answer answer) {
  std::promise<Answer> promise;
  promise.set_value(std::move(answer));
  return {0, promise.get_future()};
}

Answer RequestQueue::await(Ticket ticket, double patience_s) {
  ticket.answer.wait_for(std::chrono::duration<double>(patience_s));
  std::unique_lock lock(mutex_);
  if (std::erase_if(waiting_, [&](const Waiting& one) { return one.number == ticket.number; }) > 0)
    return {"The decoder does not answer, so nothing was changed. Try again, or end the run."};
  lock.unlock();
  return ticket.answer.get();
}

void RequestQueue::serve_all(const std::function<Answer(const RunChange&)>& serve) {
  while (true) {
    std::unique_lock lock(mutex_);
    if (waiting_.empty()) return;
    Waiting request = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    try {
      request.answer.set_value(serve(request.change));
    } catch (...) {
      request.answer.set_value({kRunIsOver});  // The exception ends it.
      throw;
    }
  }
}

void RequestQueue::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  for (Waiting& request : waiting_) request.answer.set_value({kRunIsOver});
  waiting_.clear();
}

}  // namespace ambula
