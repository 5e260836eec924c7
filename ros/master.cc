#include "master.h"

#include <ros/console.h>
#include <ros/init.h>
#include <ros/master.h>
#include <ros/network.h>
#include <ros/xmlrpc_manager.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <future>
#include <thread>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"

namespace ambula {
namespace {

constexpr auto kPingPeriod = std::chrono::milliseconds(100);
constexpr auto kLongestCall = std::chrono::seconds(3);
constexpr auto kLongestLeaving = std::chrono::seconds(1);
constexpr double kLongestSilenceS = 1;

// Nothing here calls the master.
void configure_roscpp(const std::string& uri) {
  std::string host;
  uint32_t port = 0;
  // roscpp would abort.
  if (!ros::network::splitURI(uri, host, port))
    fail("ROS_MASTER_URI is '{}'. Set it to http://HOST:PORT.", uri);
  // Its log would go to stdout, among the JSON.
  ros::console::initialize();
  ros::console::backend::function_print = nullptr;
  try {
    // Under one name, a second Ambula would make the master end the first.
    ros::init(ros::M_string{{"__master", uri}, {"__log", "/dev/null"}}, "ambula",
              ros::init_options::NoSigintHandler | ros::init_options::AnonymousName |
                  ros::init_options::NoRosout);
  } catch (const ros::Exception& error) {
    fail("ROS does not start: {}. Check ROS_NAMESPACE.", error.what());
  }
  ros::master::setRetryTimeout(ros::WallDuration(kLongestSilenceS));
}

}  // namespace

Master& Master::instance() {
  static auto* const master = new Master;
  return *master;
}

Master::Master() {
  const char* named = std::getenv("ROS_MASTER_URI");
  uri_ = named != nullptr ? named : ros::getDefaultMasterURI();
  configure_roscpp(uri_);
  std::thread([this] { work(); }).detach();
}

void Master::refuse() const {
  fail("no ROS master answers at {}. Start `roscore`, or set ROS_MASTER_URI.", uri_);
}

void Master::post(std::function<void()> task) {
  const std::scoped_lock lock(mutex_);
  tasks_.push_back(std::move(task));
  posted_.notify_one();
}

void Master::call(std::function<void()> task) {
  const auto job = std::make_shared<std::packaged_task<void()>>([this, work = std::move(task)] {
    if (!ping()) refuse();
    if (!ros::isStarted()) start_node();
    work();
  });
  std::future<void> done = job->get_future();
  post([job] { (*job)(); });
  const bool is_done = done.wait_for(kLongestCall) == std::future_status::ready;
  // roscpp has made its exit handlers by now, which call the master. The newest runs first.
  std::call_once(leaves_at_exit_,
                 [] { on_exit([](int status, void*) { instance().leave(status); }, nullptr); });
  if (!is_done) refuse();
  done.get();
}

std::optional<std::string> Master::trouble(size_t n_earlier) const {
  if (n_losses_ != n_earlier)
    return was_told_to_end_ ? "Ambula's ROS node was told to end" : "the ROS master has gone";
  if (steady_s() - answered_s_ > kLongestSilenceS) return "the ROS master does not answer";
  return {};
}

bool Master::ping() {
  if (ros::master::check()) {
    answered_s_ = steady_s();
    return true;
  }
  was_told_to_end_ = false;
  ++n_losses_;
  return false;
}

void Master::start_node() {
  ros::start();
  // At `rosnode kill`, roscpp would close every link, and with them the way for STOP.
  const ros::XMLRPCManagerPtr& calls = ros::XMLRPCManager::instance();
  calls->unbind("shutdown");
  calls->bind("shutdown", [this](XmlRpc::XmlRpcValue&, XmlRpc::XmlRpcValue& result) {
    was_told_to_end_ = true;
    ++n_losses_;
    result = ros::xmlrpc::responseInt(1, "", 0);
  });
}

void Master::work() {
  // roscpp's threads inherit it, and one of them carries STOP.
  setpriority(PRIO_PROCESS, gettid(), -10);
  while (!has_left_) {
    std::function<void()> task;
    {
      std::unique_lock lock(mutex_);
      if (posted_.wait_for(lock, kPingPeriod, [&] { return !tasks_.empty(); })) {
        task = std::move(tasks_.front());
        tasks_.pop_front();
      }
    }
    if (task) {
      task();
    } else if (ros::isStarted()) {
      ping();
    }
  }
}

void Master::leave(int exit_status) {
  const auto left = std::make_shared<std::promise<void>>();
  const std::future<void> done = left->get_future();
  post([this, left] {
    ros::shutdown();
    has_left_ = true;
    left->set_value();
  });
  if (done.wait_for(kLongestLeaving) == std::future_status::ready) return;
  std::fflush(nullptr);
  _exit(exit_status);
}

}  // namespace ambula
