#include "ambula/source/wrappers.h"

#include <algorithm>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/text_file.h"
#include "ambula/io/conventions.h"

namespace ambula {
namespace {

class RealTimeSource : public Source {
 public:
  explicit RealTimeSource(std::unique_ptr<Source> source) : source_(std::move(source)) {
    info_ = source_->info();
  }

  void follow(const Conduct& conduct) override { source_->follow(conduct); }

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

class ConventionalSource : public Source {
 public:
  ConventionalSource(std::unique_ptr<Source> source, const ReadOptions& options)
      : source_(std::move(source)) {
    info_ = source_->info();
    scales_ = settle_channels(info_, options);
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    const Pull result = source_->pull(arrival, timeout_s);
    if (result != Pull::kSamples) return result;
    std::vector<float>& samples = arrival.block.samples;
    for (size_t first = 0; first < samples.size(); first += scales_.size()) {
      for (size_t c = 0; c < scales_.size(); ++c) samples[first + c] *= scales_[c];
    }
    for (Event& marker : arrival.markers) marker.label = to_utf8(marker.label);
    return result;
  }

 private:
  std::unique_ptr<Source> source_;
  std::vector<float> scales_;
};

}  // namespace

std::unique_ptr<Source> in_real_time(std::unique_ptr<Source> source) {
  return std::make_unique<RealTimeSource>(std::move(source));
}

std::unique_ptr<Source> with_conventions(std::unique_ptr<Source> source,
                                         const ReadOptions& options) {
  return std::make_unique<ConventionalSource>(std::move(source), options);
}

}  // namespace ambula
