#include "ambula/server/activities.h"

#include "ambula/core/clock.h"
#include "ambula/core/error.h"

namespace ambula::server {
namespace {

// Requests that still use a signal check are waited for this long.
constexpr double kCheckReleaseS = 2;
constexpr double kCheckReleasePollS = 0.005;

}  // namespace

bool is_under_way(const std::shared_ptr<LiveRun>& run) { return run && !run->wait(0); }

Activities::~Activities() {
  if (is_under_way(current_.run)) current_.run->stop(Fault::kInterrupted);
}

Activities::Current Activities::current() const {
  const std::scoped_lock lock(mutex_);
  return current_;
}

std::shared_ptr<LiveRun> Activities::running() const {
  std::shared_ptr<LiveRun> run = current().run;
  if (!is_under_way(run)) fail("No run is under way.");
  return run;
}

void Activities::make_idle() {
  if (is_under_way(current().run)) fail("A run is under way. End it first.");
  if (const auto training = current().training; training && training->is_running())
    fail("Training is under way. Wait for it, or cancel it.");
  close_check();
  update([](Current& now) {
    now.briefing.reset();
    now.run.reset();
  });
}

void Activities::end() {
  if (const auto run = current().run) run->abort();
  if (const auto training = current().training) training->cancel();
  close_check();
}

// Returns when the check has closed its source, since an amplifier may take only one client.
void Activities::close_check() {
  std::shared_ptr<SignalCheck> check;
  update([&](Current& now) { check.swap(now.check); });
  const double end_s = steady_s() + kCheckReleaseS;
  while (check.use_count() > 1 && steady_s() < end_s) sleep_s(kCheckReleasePollS);
}

}  // namespace ambula::server
