#include "ambula/plausibility/electrode_watch.h"

#include <fmt/core.h>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"

namespace ambula {
namespace {

constexpr size_t kHopsPerLook = 16;
// A channel is reported as failed or recovered only after this many windows in a row. One pop shows
// in two or three overlapping windows, and is not worth reporting.
constexpr int kLooksToChange = 4;

}  // namespace

std::vector<size_t> eeg_channels(std::span<const Channel> channels) {
  std::vector<size_t> picks;
  for (size_t c = 0; c < channels.size(); ++c) {
    if (channels[c].kind == ChannelKind::kEeg) picks.push_back(c);
  }
  return picks;
}

bool ElectrodeWatch::suits(std::span<const Channel> input) {
  const std::vector<size_t> picks = eeg_channels(input);
  return !picks.empty() && PlausibilityGuard::suits(input[picks[0]].sampling_rate_hz);
}

ElectrodeWatch::ElectrodeWatch(std::span<const Channel> input)
    : picks_(eeg_channels(input)),
      names_(each(picks_, [&](size_t c) { return input[c].name; })),
      guard_({}, input, picks_),
      meter_(input, picks_, kDefectWindowHops),
      window_(picks_.size()),
      defects_(picks_.size()),
      scratch_(picks_.size()),
      tracks_(picks_.size()) {}

std::optional<std::string> ElectrodeWatch::push(std::span<const float> frame) {
  std::vector<std::string> news;
  if (guard_.push(frame) && guard_.verdict().is_fault == cap_trouble_.empty()) {
    cap_trouble_ = cap_trouble_.empty()
                       ? fmt::format("This is no EEG: {}. Check that the cap is on.",
                                     describe(*guard_.verdict().doubt, names_))
                       : "";
    news.push_back(cap_trouble_.empty() ? "The signal looks like EEG again." : cap_trouble_);
  }
  if (meter_.push(frame) && meter_.n_hops() >= kDefectWindowHops &&
      meter_.n_hops() % kHopsPerLook == 0 && cap_trouble_.empty())
    look_at_channels(news);
  return news.empty() ? std::nullopt : std::optional(join(news, " "));
}

std::string ElectrodeWatch::troubles() const {
  if (!cap_trouble_.empty()) return cap_trouble_;
  std::vector<std::string> sentences = each(tracks_, &Track::trouble);
  std::erase(sentences, "");
  return join(sentences, " ");
}

void ElectrodeWatch::look_at_channels(std::vector<std::string>& news) {
  meter_.measure(kDefectWindowHops, window_);
  find_defects(window_, defects_, scratch_);
  for (size_t c = 0; c < tracks_.size(); ++c) {
    Track& track = tracks_[c];
    track.n_contrary = defects_[c].has_value() != track.trouble.empty() ? 0 : track.n_contrary + 1;
    if (track.n_contrary < kLooksToChange) continue;
    track = {defects_[c] ? fmt::format("{} {}. Mend it, or training may leave it out.", names_[c],
                                       describe(*defects_[c], names_))
                         : ""};
    news.push_back(defects_[c] ? track.trouble : fmt::format("{} is sound again.", names_[c]));
  }
}

}  // namespace ambula
