#include "ambula/dataset/screening.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/dataset/block_size.h"
#include "ambula/decode/registry.h"
#include "ambula/io/block_reader.h"
#include "ambula/plausibility/defects.h"
#include "ambula/plausibility/plausibility_guard.h"

namespace ambula {
namespace {

// The profile is fitted to windows of this many of BandMeter's hops.
constexpr size_t kProfileWindowHops = 16;
// A window's covariances grow with the square of the channel count, so the number of windows is
// kProfileValueBudget / n_channels^2, within these limits, to bound the memory.
constexpr int kProfileValueBudget = 1'000'000;
constexpr size_t kMinProfileWindows = 40;
constexpr size_t kMaxProfileWindows = 240;
constexpr size_t kMinWindowsPerRecording = 4;
// A channel is bad if it has a defect in the first share of all windows, or in the second share of
// one recording's. Rarer defects count as artefacts, and hardly move the artefact limits, which
// come from the 90th percentile of the windows.
constexpr double kBadShareOfAll = 0.15;
constexpr double kBadShareOfOne = 0.5;
// The user is warned if more than this share of the signal does not look like scalp EEG.
constexpr double kNoteworthyNoiseShare = 0.1;

struct Survey {
  Defects defects;
  std::vector<bool> is_marked_bad;
  std::vector<Measurement> windows;  // They are spread evenly over the recordings.
};

// Appends up to about `n_wanted` windows for the profile to `windows`. Returns the defects in each
// consecutive stretch of kDefectWindowHops, or none if the sampling rate is too low to judge.
std::vector<Defects> survey_recording(RecordingReader& reader, std::span<const std::string> names,
                                      size_t n_wanted, std::vector<Measurement>& windows) {
  BlockReader blocks(reader, kReadBlockSamples);
  const RecordingInfo& info = reader.info();
  const std::vector<size_t> picks = find_channels(blocks.channels(), names);
  if (!PlausibilityGuard::suits(info.sampling_rate_hz)) return {};
  BandMeter meter(blocks.channels(), picks, kDefectWindowHops);
  const double n_hops = info.n_samples / info.sampling_rate_hz / BandMeter::kHopS;
  const size_t hops_per_window =
      std::max(kProfileWindowHops / 2, static_cast<size_t>(n_hops / n_wanted));

  std::vector<Defects> defects;
  Measurement window(picks.size());
  std::vector<double> scratch(picks.size());
  size_t n_waited = 0;
  for (Block block; blocks.next(block);) {
    if (block.starts_segment) meter.reset();
    for (size_t s = 0; s < block.n_samples(); ++s) {
      if (!meter.push(block.frame(s))) continue;
      if (meter.n_hops() % kDefectWindowHops == 0) {
        meter.measure(kDefectWindowHops, window);
        find_defects(window, defects.emplace_back(picks.size()), scratch);
        // A channel of another kind, such as EMG, was chosen on purpose, and is unlike the others.
        for (size_t c = 0; c < picks.size(); ++c) {
          if (blocks.channels()[picks[c]].kind != ChannelKind::kEeg) defects.back()[c].reset();
        }
      }
      if (++n_waited >= hops_per_window && meter.n_hops() >= kProfileWindowHops) {
        meter.measure(kProfileWindowHops, windows.emplace_back(picks.size()));
        n_waited = 0;
      }
    }
  }
  return defects;
}

Survey survey(std::span<const NamedRecording> recordings, std::span<const std::string> names) {
  const size_t n_windows = std::clamp<size_t>(kProfileValueBudget / (names.size() * names.size()),
                                              kMinProfileWindows, kMaxProfileWindows);
  Survey found{Defects(names.size()), std::vector<bool>(names.size())};
  const auto add = [&](const Defects& defects) {
    for (size_t c = 0; c < names.size(); ++c) {
      if (defects[c]) found.defects[c] = defects[c];
    }
  };
  std::vector<Defects> all;
  for (const NamedRecording& recording : recordings) {
    const auto reader = recording.open();
    const std::vector<Defects> own = with_context(recording.name, [&] {
      return survey_recording(
          *reader, names, std::max<size_t>(n_windows / recordings.size(), kMinWindowsPerRecording),
          found.windows);
    });
    const std::vector<size_t> picks = find_channels(reader->info().channels, names);
    for (size_t c = 0; c < names.size(); ++c) {
      if (std::ranges::binary_search(reader->info().bad_channels, picks[c]))
        found.is_marked_bad[c] = true;
    }
    add(lasting_defects(own, names.size(), kBadShareOfOne));
    all.insert(all.end(), own.begin(), own.end());
  }
  add(lasting_defects(all, names.size(), kBadShareOfAll));
  return found;
}

// A timed decoder keeps every channel. Any other keeps those that its options name, in entries such
// as "C3" or "C3:12".
bool decoder_needs_channel(const Recipe& recipe, const std::string& channel) {
  if (decoder_type(recipe.decoder).is_timed) return true;
  return std::ranges::any_of(recipe.decoder_lists, [&](const auto& list) {
    return std::ranges::any_of(list.second, [&](const std::string& entry) {
      return normalise_channel_name(split_once(entry, ':').first) == channel;
    });
  });
}

}  // namespace

std::vector<std::string> find_bad_channels(std::span<const NamedRecording> recordings,
                                           std::span<const std::string> names) {
  const Survey found = survey(recordings, names);
  std::vector<std::string> bad;
  for (size_t c = 0; c < names.size(); ++c) {
    if (found.defects[c] || found.is_marked_bad[c]) bad.push_back(names[c]);
  }
  return bad;
}

void screen_channels(std::span<const NamedRecording> recordings, BadChannels treatment,
                     Dataset& data) {
  std::vector<std::string>& names = data.recipe.signal.channels;
  Survey found = survey(recordings, names);
  std::vector<std::string> kept;
  for (size_t c = 0; c < names.size(); ++c) {
    const bool is_bad = found.defects[c] || found.is_marked_bad[c];
    const bool is_kept =
        !is_bad || treatment == BadChannels::kKeep || decoder_needs_channel(data.recipe, names[c]);
    if (is_kept) kept.push_back(names[c]);
    if (!is_bad) continue;
    if (!is_kept) data.left_out_channels.push_back(names[c]);
    data.warnings.push_back(fmt::format(
        "{} {}{} Mend that electrode before the next calibration.", names[c],
        found.defects[c] ? describe(*found.defects[c], names) : "is marked as bad",
        is_kept ? ", but the recipe or the earlier model keeps it." : ", so it is left out."));
  }
  if (kept.empty()) fail("Every channel is bad. Check the cap, and record again.");
  if (std::exchange(names, kept).size() > kept.size()) found = survey(recordings, names);

  data.profile = fit_profile(found.windows);
  if (data.profile.noise_share > kNoteworthyNoiseShare) {
    data.warnings.push_back(fmt::format(
        "{:.0f}% of the signal does not look like scalp EEG. Check that the cap was on, "
        "and that the unit is right.",
        100 * data.profile.noise_share));
  }
}

}  // namespace ambula
