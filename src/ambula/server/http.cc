#include "ambula/server/http.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <list>
#include <system_error>
#include <thread>
#include <vector>

#include "ambula/core/clock.h"
#include "ambula/server/http_client.h"

namespace ambula::server {
namespace {

using Handle = std::function<Response(const Request&)>;
using LaneOf = std::function<Lane(const Request&)>;
using Stage = HttpClient::Stage;

// A connection is a stranger's until it makes a request outside Lane::kStranger, and then known.
constexpr size_t kMaxStrangers = 512;
// This is more than all lanes have threads, so that some can always be closed.
constexpr size_t kMaxKnown = 128;
// A stranger's whole request must arrive within this time, and any response must leave within it.
constexpr double kPatienceS = 10;
constexpr int kLongestWaitMs = 100;
constexpr double kAcceptAgainS = 0.01;
constexpr size_t kOrdinaryLaneThreads = 64;
constexpr size_t kOtherLaneThreads = 16;

size_t max_threads(Lane lane) {
  return lane == Lane::kOrdinary ? kOrdinaryLaneThreads : kOtherLaneThreads;
}

// Strangers and known connections each get at most a quarter of the process's file descriptors,
// which leaves half for a run's files and links.
size_t within_descriptor_limit(size_t n_wanted) {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return n_wanted;
  return std::clamp<size_t>(limit.rlim_cur / 4, 4, n_wanted);
}

// Lets another thread end a wait in poll().
class Waker {
 public:
  Waker() : descriptor_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
    if (descriptor_ < 0) throw std::system_error(errno, std::system_category(), "eventfd");
  }
  ~Waker() { close(descriptor_); }
  Waker(const Waker&) = delete;
  Waker& operator=(const Waker&) = delete;

  int descriptor() const { return descriptor_; }
  void wake() const { eventfd_write(descriptor_, 1); }
  void drain() const {
    eventfd_t n_wakes = 0;
    eventfd_read(descriptor_, &n_wakes);
  }

 private:
  int descriptor_;
};

// A request that is being answered on a thread of its own.
struct Job {
  Lane lane = Lane::kOrdinary;
  Response response;
  std::atomic<bool> is_done = false;
  std::jthread thread;
};

struct Visitor {
  Visitor(int descriptor, double time_s) : client(descriptor, time_s) {}

  HttpClient client;
  bool is_known = false;  // It has made a request that is not a stranger's.
  std::optional<Job> job;
};

class Server {
 public:
  Server(Listener& listener, const Handle& handle, const LaneOf& lane_of)
      : listener_(listener), handle_(handle), lane_of_(lane_of) {}

  void take_turn() {
    wait();
    waker_.drain();
    auto event = events_.begin();
    for (Visitor& visitor : visitors_) serve_visitor(visitor, (event++)->revents != 0);
    visitors_.remove_if(is_finished);
    while (count(/*is_known=*/true) > max_known_ && close_longest_waiting(/*is_known=*/true))
      continue;
    if (event->revents != 0) admit();
  }

 private:
  // A known connection may idle without limit, or it could be closed just as a STOP is sent on it.
  static bool is_finished(const Visitor& visitor) {
    const Stage stage = visitor.client.stage();
    const bool has_deadline =
        stage == Stage::kSending || (stage == Stage::kReceiving && !visitor.is_known);
    return stage == Stage::kOver ||
           (has_deadline && steady_s() - visitor.client.stage_began_s() > kPatienceS);
  }

  // Polls all sockets. `events_` then has an entry for each visitor, followed by the listener's and
  // the waker's.
  void wait() {
    events_.clear();
    bool has_work = false;
    for (const Visitor& visitor : visitors_) {
      const HttpClient& client = visitor.client;
      const short wanted = client.stage() == Stage::kSending ? POLLOUT : POLLIN;
      events_.push_back({visitor.job ? -1 : client.descriptor(), wanted, 0});
      has_work |= client.has_unparsed_bytes();
    }
    events_.push_back({listener_.descriptor(), POLLIN, 0});
    events_.push_back({waker_.descriptor(), POLLIN, 0});
    poll(events_.data(), events_.size(), has_work ? 0 : kLongestWaitMs);
  }

  void serve_visitor(Visitor& visitor, bool is_ready) {
    HttpClient& client = visitor.client;
    if (visitor.job) {
      if (!visitor.job->is_done) return;
      client.respond(visitor.job->response, steady_s());
      return visitor.job.reset();
    }
    if (!is_ready && !client.has_unparsed_bytes()) return;
    client.advance(steady_s());
    if (!client.request()) return;
    const Lane lane = lane_of_(*client.request());
    visitor.is_known |= lane != Lane::kStranger;
    if (client.stage() != Stage::kAwaitingResponse) return;
    if (lane == Lane::kStranger || lane == Lane::kStop) {
      client.respond(handle_(*client.request()), steady_s());
    } else if (!start_job(visitor, lane)) {
      client.respond({503, "application/json",
                      R"({"error": "Too many requests are under way. Close other pages, and )"
                      R"(try again."})"},
                     steady_s());
    }
  }

  bool start_job(Visitor& visitor, Lane lane) {
    const size_t n_running = std::ranges::count_if(
        visitors_, [&](const Visitor& other) { return other.job && other.job->lane == lane; });
    if (n_running >= max_threads(lane)) return false;
    Job& job = visitor.job.emplace();
    job.lane = lane;
    try {
      job.thread = std::jthread([this, &job, &request = *visitor.client.request()] {
        job.response = handle_(request);
        job.is_done = true;
        waker_.wake();
      });
    } catch (const std::system_error&) {
      visitor.job.reset();
    }
    return visitor.job.has_value();
  }

  // A newcomer is never turned away, since it may bring a STOP. Only a few are let in at a time, so
  // that each is heard in several turns before later ones can push it out.
  void admit() {
    for (size_t i = 0; i < max_strangers_ / 4; ++i) {
      const int descriptor =
          accept4(listener_.descriptor(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
      if (descriptor < 0) {
        // accept4() runs out of descriptors before it looks at the queue, so only the first attempt
        // shows that a connection is waiting.
        const bool lacks_descriptors = i == 0 && (errno == EMFILE || errno == ENFILE);
        if (lacks_descriptors && !close_longest_waiting(/*is_known=*/false) &&
            !close_longest_waiting(/*is_known=*/true))
          sleep_s(kAcceptAgainS);
        return;
      }
      const int on = 1;
      setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      visitors_.emplace_back(descriptor, steady_s());
      if (count(/*is_known=*/false) > max_strangers_) close_longest_waiting(/*is_known=*/false);
    }
  }

  size_t count(bool is_known) const {
    return std::ranges::count(visitors_, is_known, &Visitor::is_known);
  }

  // Returns false if every connection of that kind is being answered, so that none can be closed.
  bool close_longest_waiting(bool is_known) {
    auto longest = visitors_.end();
    for (auto visitor = visitors_.begin(); visitor != visitors_.end(); ++visitor) {
      if (visitor->is_known != is_known || visitor->job) continue;
      if (longest == visitors_.end() ||
          visitor->client.stage_began_s() < longest->client.stage_began_s())
        longest = visitor;
    }
    if (longest == visitors_.end()) return false;
    visitors_.erase(longest);
    return true;
  }

  Listener& listener_;
  const Handle& handle_;
  const LaneOf& lane_of_;
  size_t max_strangers_ = within_descriptor_limit(kMaxStrangers);
  size_t max_known_ = within_descriptor_limit(kMaxKnown);
  Waker waker_;  // It must outlive the visitors, whose threads use it.
  std::list<Visitor> visitors_;
  std::vector<pollfd> events_;
};

}  // namespace

void serve_http(Listener& listener, const Handle& handle, const LaneOf& lane_of,
                const std::atomic<bool>& should_end) {
  Server server(listener, handle, lane_of);
  while (!should_end) server.take_turn();
}

}  // namespace ambula::server
