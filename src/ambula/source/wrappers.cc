#include "ambula/source/wrappers.h"

#include <algorithm>
#include <deque>
#include <exception>
#include <iterator>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/text_file.h"
#include "ambula/io/conventions.h"
#include "ambula/io/declared_types.h"
#include "ambula/net/connection.h"

namespace ambula {
namespace {

// The channels' kinds are judged from kListeningS of signal, which is awaited for no longer than
// kLongestListeningS.
constexpr double kListeningS = 0.75;
constexpr double kLongestListeningS = 1;

class RealTimeSource : public Source {
 public:
  explicit RealTimeSource(std::unique_ptr<Source> source) : source_(std::move(source)) {
    info_ = source_->info();
  }

  void follow(const Behaviour& behaviour) override { source_->follow(behaviour); }

  Pull pull(Arrival& arrival, double timeout_s) override {
    if (!began_s_) began_s_ = steady_s();
    const double rate_hz = info_.sampling_rate_hz;
    const double wait_s =
        *began_s_ + (n_given_ + usual_block_samples(rate_hz)) / rate_hz - steady_s();
    sleep_s(std::min(wait_s, timeout_s));
    if (wait_s > timeout_s) return Pull::kNothing;
    const Pull result = source_->pull(arrival, 0);
    if (result == Pull::kSamples) n_given_ += arrival.block.n_samples();
    return result;
  }

 private:
  std::unique_ptr<Source> source_;
  std::optional<double> began_s_;
  size_t n_given_ = 0;
};

class NormalisedSource : public Source {
 public:
  NormalisedSource(std::unique_ptr<Source> source, const ReadOptions& options)
      : source_(std::move(source)) {
    info_ = source_->info();
    SettledChannels settled = settle_channels(info_, DeclaredTypes::of(*source_), options);
    scales_ = std::move(settled.scales);
    try {
      listen(settled.judge);
    } catch (const LinkLost&) {
      loss_ = std::current_exception();
    }
    settled.judge.judge_content(info_.channels, info_.warnings);
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    if (held_.empty() && loss_) std::rethrow_exception(loss_);
    if (held_.empty()) return pull_scaled(arrival, timeout_s);
    arrival = std::move(held_.front());
    held_.pop_front();
    return Pull::kSamples;
  }

 private:
  void listen(KindJudge& judge) {
    const double end_s = steady_s() + kLongestListeningS;
    Arrival arrival;
    size_t n_heard = 0;
    while (judge.wants_samples() && n_heard < kListeningS * info_.sampling_rate_hz &&
           steady_s() < end_s) {
      const Pull result = pull_scaled(arrival, std::max(end_s - steady_s(), 0.0));
      if (result == Pull::kEnded) return;
      if (result == Pull::kNothing) continue;
      const std::vector<float>& samples = arrival.block.samples;
      for (size_t i = 0; i < samples.size(); ++i)
        judge.add(i % scales_.size(), info_.channels[i % scales_.size()], samples[i]);
      n_heard += arrival.block.n_samples();
      hold(arrival);
    }
  }

  // Joins blocks up to a gap, so that what was held arrives with the age of its newest sample.
  void hold(const Arrival& arrival) {
    if (held_.empty() || arrival.n_lost > 0) return held_.push_back(arrival);
    Arrival& joined = held_.back();
    for (const size_t m : arrival.undated_markers)
      joined.undated_markers.push_back(joined.markers.size() + m);
    for (Event marker : arrival.markers) {
      marker.onset_s += joined.block.n_samples() / info_.sampling_rate_hz;
      joined.markers.push_back(std::move(marker));
    }
    std::ranges::copy(arrival.block.samples, std::back_inserter(joined.block.samples));
    joined.age_s = arrival.age_s;
    joined.number = arrival.number;
    joined.clock_offset_s = arrival.clock_offset_s;
  }

  Pull pull_scaled(Arrival& arrival, double timeout_s) {
    const Pull result = source_->pull(arrival, timeout_s);
    if (result != Pull::kSamples) return result;
    std::vector<float>& samples = arrival.block.samples;
    for (size_t first = 0; first < samples.size(); first += scales_.size()) {
      for (size_t c = 0; c < scales_.size(); ++c) samples[first + c] *= scales_[c];
    }
    for (Event& marker : arrival.markers) marker.label = to_utf8(marker.label);
    return result;
  }

  std::unique_ptr<Source> source_;
  std::vector<float> scales_;
  std::deque<Arrival> held_;
  std::exception_ptr loss_;  // A LinkLost from listening, to be thrown once `held_` is empty.
};

}  // namespace

std::unique_ptr<Source> in_real_time(std::unique_ptr<Source> source) {
  return std::make_unique<RealTimeSource>(std::move(source));
}

std::unique_ptr<Source> with_conventions(std::unique_ptr<Source> source,
                                         const ReadOptions& options) {
  return std::make_unique<NormalisedSource>(std::move(source), options);
}

}  // namespace ambula
