#include "ambula/source/reconnecting_source.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/net/connection.h"
#include "ambula/net/reconnection.h"

namespace ambula {
namespace {

bool have_same_channels(const RecordingInfo& a, const RecordingInfo& b) {
  return a.sampling_rate_hz == b.sampling_rate_hz &&
         std::ranges::equal(a.channels, b.channels, [](const Channel& x, const Channel& y) {
           return x.name == y.name && x.rail_low == y.rail_low && x.rail_high == y.rail_high;
         });
}

class ReconnectingSource : public Source {
 public:
  ReconnectingSource(std::unique_ptr<Source> source, std::function<std::unique_ptr<Source>()> open,
                     double patience_s)
      : source_(std::move(source)), open_(std::move(open)), patience_s_(patience_s) {
    info_ = source_->info();
  }

  void follow(const Behaviour& behaviour) override {
    if (source_) source_->follow(behaviour);
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    if (!source_ && !is_back()) {
      sleep_s(timeout_s);
      return Pull::kNothing;
    }
    try {
      const Pull result = source_->pull(arrival, timeout_s);
      if (result == Pull::kSamples || !heard_s_) heard_s_ = steady_s();
      // A pulled cable closes no socket.
      if (steady_s() - *heard_s_ > patience_s_)
        throw LinkLost(fmt::format("it was silent for {:g} s", patience_s_));
      return result;
    } catch (const LinkLost&) {
      reconnection_.emplace(std::move(source_), open_);
      throw;
    }
  }

 private:
  bool is_back() {
    source_ = reconnection_->take();
    if (!source_) return false;
    heard_s_.reset();
    const RecordingInfo other = source_->info();
    if (have_same_channels(other, info_)) {
      has_told_of_others_ = false;
      return true;
    }
    reconnection_.emplace(std::move(source_), open_);
    if (std::exchange(has_told_of_others_, true)) return false;
    throw LinkLost(fmt::format(
        "it is back with other channels: {} at {:g} Hz, where the run has {} at {:g} Hz. Set it up "
        "as before, with the same names and order",
        other.channels.size(), other.sampling_rate_hz, info_.channels.size(),
        info_.sampling_rate_hz));
  }

  std::unique_ptr<Source> source_;  // Null while it is away.
  std::function<std::unique_ptr<Source>()> open_;
  double patience_s_;
  std::optional<double> heard_s_;
  bool has_told_of_others_ = false;
  std::optional<Reconnection<Source>> reconnection_;
};

}  // namespace

std::unique_ptr<Source> reconnecting_source(std::unique_ptr<Source> source,
                                            std::function<std::unique_ptr<Source>()> open,
                                            double patience_s) {
  return std::make_unique<ReconnectingSource>(std::move(source), std::move(open), patience_s);
}

}  // namespace ambula
