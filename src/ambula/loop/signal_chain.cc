#include "ambula/loop/signal_chain.h"

#include <algorithm>

#include "ambula/core/electrodes.h"

namespace ambula {

SignalChain::SignalChain(const Model* model, const Protocol* protocol,
                         std::span<const Channel> channels, std::unique_ptr<CuedDecoding> cued)
    : is_live_(protocol != nullptr),
      cued_(std::move(cued)),
      may_have_artefact_(model != nullptr || cued_) {
  if (model != nullptr) decoding_.emplace(*model, channels);
  if (protocol == nullptr) return;
  const bool is_unmodelled = model == nullptr && protocol->needs_eeg &&
                             std::ranges::count(channels, ChannelKind::kEeg, &Channel::kind) > 0;
  if (is_unmodelled && !cued_) cap_watch_.emplace(channels);
  if (is_unmodelled && ElectrodeWatch::suits(channels)) electrode_watch_.emplace(channels);
  if (protocol->emg_channel.empty()) return;
  emg_channel_ = find_channels(channels, {&protocol->emg_channel, 1})[0];
  emg_watch_.emplace(channels[emg_channel_]);
}

const Reading* SignalChain::push_cued(std::span<const float> frame) {
  const Reading* reading = cued_->push(frame);
  if (!sham_) return reading;
  sham_->follow(cued_->status());
  return reading == nullptr ? nullptr : &sham_->shown(*reading, cued_->status());
}

CuedStatus SignalChain::shown_status() const {
  if (!cued_) return {};
  return sham_ ? sham_->shown(cued_->status()) : cued_->status();
}

void SignalChain::watch_electrodes(std::span<const float> frame) {
  if (auto news = electrode_watch_->push(frame)) {
    news_ = std::move(news);
    trouble_ = electrode_watch_->troubles();
  }
}

void SignalChain::forget_samples(double time_s) {
  if (decoding_) decoding_->start_segment(time_s);
  if (cued_) cued_->start_segment(time_s);
  if (cap_watch_) cap_watch_->reset();
}

input::Sample SignalChain::sample_between_readings(double time_s) const {
  return {.time_s = time_s,
          .demand = {.has_artefact = may_have_artefact_},
          .trouble = trouble_,
          .is_emg_active = emg_watch_ && emg_watch_->is_active(),
          .cued = shown_status()};
}

// In a replay a fault of the signal is not latched. Its reading still asks for STOP.
input::Sample SignalChain::sample_of(double time_s, const Reading& reading) {
  may_have_artefact_ =
      (decoding_ || cued_) && (reading.has_artefact || reading.probabilities.empty());
  if (is_live_ && decoding_) put_into_words(reading);
  input::Sample sample = sample_between_readings(time_s);
  sample.reading = &reading;
  sample.demand.request = reading.request;
  if (decoding_) sample.start_threshold = decoding_->thresholds().start;
  if (!is_live_) return sample;
  sample.demand.faults = reading.faults;
  sample.cause = reading.channel;
  if (reading.doubt) sample.cause = cued_ ? reading.doubt->rule().text : std::string_view(trouble_);
  if (decoding_ && !decoding_->failure().empty()) sample.cause = decoding_->failure();
  if (cued_ && !cued_->failure().empty()) sample.cause = cued_->failure();
  return sample;
}

void SignalChain::put_into_words(const Reading& reading) {
  if (decoding_->gain() != gain_) {
    gain_ = decoding_->gain();
    news_ = describe_gain(gain_);
  }
  if (reading.doubt == doubt_) return;
  doubt_ = reading.doubt;
  trouble_ = doubt_ ? decoding_->describe(reading) : "";
}

}  // namespace ambula
