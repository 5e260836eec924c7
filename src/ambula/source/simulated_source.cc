#include "ambula/source/simulated_source.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "ambula/simulation/random_streams.h"
#include "ambula/simulation/self_paced.h"

namespace ambula {
namespace {

// A reach begins up to this long after it is asked for.
constexpr double kLongestReachDelayS = 0.5;
// Each marker of a reach comes this many seconds after its beginning.
constexpr std::array kReachMarks{std::pair{1.2, "movement_start"}, std::pair{2.2, "movement_end"}};
constexpr double kClockRateHz = 128;

class SimulatedSource : public Source {
 public:
  explicit SimulatedSource(const PersonOptions& options)
      : person_(options), random_(simulation::noise_random(options, "script")) {
    info_ = {.format = "simulated",
             .channels = person_.channels(),
             .sampling_rate_hz = options.sampling_rate_hz};
  }

  void follow(const Behaviour& behaviour) override { behaviour_ = behaviour; }

  Pull pull(Arrival& arrival, double /*timeout_s*/) override {
    clear(arrival);
    if (n_given_ == 0) arrival.markers.push_back({0, 0, std::string(kSimulatedLabel)});
    const double now_s = n_given_ / info_.sampling_rate_hz;
    if (behaviour_.imagery) plan_.clear();
    const Imagery asked =
        behaviour_.imagery ? *behaviour_.imagery : own_imagery(now_s, arrival.markers);
    person_.imagine(follow_reach(asked, now_s, arrival.markers));
    person_.set_walking(behaviour_.is_walking);
    person_.set_arm_moved(behaviour_.is_arm_moved);
    person_.perform(behaviour_.act);

    const size_t n_channels = info_.channels.size();
    const size_t n_samples = usual_block_samples(info_.sampling_rate_hz);
    arrival.block.samples.resize(n_samples * n_channels);
    for (size_t s = 0; s < n_samples; ++s)
      person_.next(std::span(arrival.block.samples).subspan(s * n_channels, n_channels));
    n_given_ += n_samples;
    return Pull::kSamples;
  }

 private:
  Imagery own_imagery(double now_s, std::vector<Event>& markers) {
    if (!plan_.empty() && now_s < plan_.front().onset_s + plan_.front().duration_s)
      return imagery_for(plan_.front().label);
    if (!plan_.empty()) plan_.pop_front();
    if (plan_.empty())
      std::ranges::copy(draw_free_trial(now_s, random_), std::back_inserter(plan_));
    Event& span = plan_.front();
    span.onset_s = now_s;
    markers.push_back({0, span.duration_s, span.label});
    return imagery_for(span.label);
  }

  // A reach begins in the person's own time, and once begun it is carried through.
  Imagery follow_reach(Imagery asked, double now_s, std::vector<Event>& markers) {
    if (std::exchange(last_asked_, asked) != asked && asked == Imagery::kReach) {
      reach_s_ = now_s + random_.uniform(0, kLongestReachDelayS);
      n_marked_ = 0;
    }
    if (n_marked_ == kReachMarks.size() || now_s < reach_s_)
      return asked == Imagery::kReach ? Imagery::kRest : asked;
    if (now_s - reach_s_ >= kReachMarks[n_marked_].first)
      markers.push_back({0, 0, kReachMarks[n_marked_++].second});
    return Imagery::kReach;
  }

  SimulatedPerson person_;
  Random random_;
  Behaviour behaviour_;
  std::deque<Event> plan_;  // The spans of free imagery to come. The first is under way.
  size_t n_given_ = 0;
  Imagery last_asked_ = Imagery::kRest;
  double reach_s_ = HUGE_VAL;
  size_t n_marked_ = 0;
};

class ClockSource : public Source {
 public:
  ClockSource() {
    info_ = {.format = "none",
             .channels = {{"Clock", ChannelKind::kOther, "", kClockRateHz}},
             .sampling_rate_hz = kClockRateHz};
  }

  Pull pull(Arrival& arrival, double /*timeout_s*/) override {
    clear(arrival);
    arrival.block.samples.resize(usual_block_samples(info_.sampling_rate_hz));
    return Pull::kSamples;
  }
};

}  // namespace

std::unique_ptr<Source> simulated_source(const PersonOptions& options) {
  return std::make_unique<SimulatedSource>(options);
}

std::unique_ptr<Source> clock_source() { return std::make_unique<ClockSource>(); }

}  // namespace ambula
