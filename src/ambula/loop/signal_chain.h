#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>

#include "ambula/control/signal_watch.h"
#include "ambula/dsp/emg_watch.h"
#include "ambula/loop/step.h"
#include "ambula/plausibility/electrode_watch.h"
#include "ambula/therapy/cued_decoding.h"
#include "ambula/therapy/sham.h"

namespace ambula {

// Turns each frame of the source into the controller's input: it decodes the frame if the run has a
// model, and otherwise only watches the cap. One thread at a time may use it.
class SignalChain {
 public:
  // `model` is null in a run without one, and `protocol` in a replay. Neither need outlive this.
  // A run of therapy has `cued` in place of a model. Throws InputError if they do not fit
  // `channels`.
  SignalChain(const Model* model, const Protocol* protocol, std::span<const Channel> channels,
              std::unique_ptr<CuedDecoding> cued = {});

  // Calls on_sample(const input::Sample&) for each reading that the frame gives, and returns
  // whether there was one.
  template <typename OnSample>
  bool push(double time_s, std::span<const float> frame, const OnSample& on_sample) {
    bool has_read = false;
    const auto pass_on = [&](const Reading& reading) {
      has_read = true;
      on_sample(sample_of(time_s, reading));
    };
    if (emg_watch_) emg_watch_->push(frame[emg_channel_]);
    if (decoding_) decoding_->push(frame, pass_on);
    if (electrode_watch_) watch_electrodes(frame);
    if (const Reading* reading = cued_ ? push_cued(frame) : nullptr) pass_on(*reading);
    if (const FaultSet faults = cap_watch_ ? cap_watch_->push(frame) : FaultSet(); faults.any())
      pass_on({.time_s = time_s, .faults = faults});
    return has_read;
  }

  void forget_samples(double time_s);

  // Both results last until the next call. `reading` must last as long.
  input::Sample sample_of(double time_s, const Reading& reading);
  input::Sample sample_between_readings(double time_s) const;

  // Returns a sentence for the log if something about the signal has changed, and forgets it.
  std::optional<std::string> take_news() { return std::exchange(news_, {}); }
  std::optional<Decoding>& decoding() { return decoding_; }
  const std::optional<Decoding>& decoding() const { return decoding_; }
  CuedDecoding* cued() { return cued_.get(); }
  // If this is set, the controller gets its bars and findings in place of those of cued().
  std::optional<Sham>& sham() { return sham_; }

 private:
  const Reading* push_cued(std::span<const float> frame);
  CuedStatus shown_status() const;
  void watch_electrodes(std::span<const float> frame);
  void put_into_words(const Reading& reading);

  bool is_live_;
  std::optional<Decoding> decoding_;
  std::unique_ptr<CuedDecoding> cued_;
  std::optional<Sham> sham_;
  std::optional<CapWatch> cap_watch_;
  std::optional<ElectrodeWatch> electrode_watch_;
  std::optional<EmgWatch> emg_watch_;
  size_t emg_channel_ = 0;
  // Until a window has been decoded, the signal is not known to be free of artefacts.
  bool may_have_artefact_;
  double gain_ = 1;
  std::optional<Doubt> doubt_;  // The doubt that `trouble_` describes.
  std::string trouble_;
  std::optional<std::string> news_;
};

}  // namespace ambula
