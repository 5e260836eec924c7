#include "ambula/io/conventions.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/limits.h"
#include "ambula/io/settle_events.h"
#include "ambula/io/timeline.h"
#include "ambula/io/units.h"

namespace ambula {
namespace {

// At most about this many values are read ahead to judge the channels' kinds. They take 16 MB, and
// are 17 minutes of 16 channels at 250 Hz.
constexpr size_t kMostHeldValues = size_t{1} << 22;
// Each channel of a held chunk counts as this many extra values, for the overhead of its vector.
// That matters in a file of tiny segments.
constexpr size_t kValuesInEmptyChannel = 16;
// A rail counts as certain from this share of kCertainRailUv.
constexpr double kCertainRailShare = 0.99;
// Rails count as centred on zero if their sum is below this share of the upper one.
constexpr double kCentredRailShare = 0.01;
constexpr size_t kMaxNamesInWarning = 12;
// This keeps rounding error from dropping a sample when a count is converted to another rate.
constexpr double kRoundingSamples = 1e-5;

// Returns trimmed UTF-8 up to the first NUL, since fixed-width fields can hold garbage after it.
std::string clean_text(std::string_view bytes) {
  return std::string(trim(to_utf8(bytes.substr(0, bytes.find('\0')))));
}

void settle_names(RecordingInfo& info, std::span<const std::string> montage) {
  if (montage.size() > info.channels.size()) {
    fail("{} has {} names, and the file has {} channels. Name each once, in file order.",
         setting("montage"), montage.size(), info.channels.size());
  }
  size_t n_unnamed = 0;
  std::map<std::string, int> counts;
  std::map<std::string, std::string> first_spellings;
  std::vector<std::string> repeated;
  std::vector<std::string> twins;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    Channel& channel = info.channels[c];
    channel.name = clean_text(c < montage.size() ? montage[c] : channel.name);
    channel.unit = clean_text(channel.unit);
    if (channel.name.empty()) {
      channel.name = fmt::format("#{}", c);
      n_unnamed += channel.kind == ChannelKind::kEeg ? 1 : 0;
    }
    if (++counts[channel.name] == 2) repeated.push_back(channel.name);
    const std::string& first =
        first_spellings.emplace(normalise_channel_name(channel.name), channel.name).first->second;
    if (first != channel.name) twins.push_back(fmt::format("'{}' and '{}'", first, channel.name));
  }
  if (!twins.empty()) {
    info.warnings.push_back(fmt::format(
        "These channels are one electrode, perhaps against two references: {}. To choose one, "
        "spell its name in full.",
        name_some(twins)));
  }
  if (n_unnamed > 0) {
    info.warnings.push_back(
        fmt::format("{} channels have no name, and are numbered from #0. {} gives their names.",
                    n_unnamed, setting("montage")));
  }
  if (!repeated.empty()) {
    info.warnings.push_back(
        fmt::format("These names occur more than once, so they cannot be chosen: {}. {} "
                    "renames channels.",
                    name_some(repeated), setting("montage")));
  }
}

// Returns each channel's factor to microvolts, which is 1 if the channel is not a voltage.
std::vector<float> settle_units(RecordingInfo& info, const KindJudge& judge,
                                const ReadOptions& options) {
  const auto given = microvolts_per_unit(options.unit);
  if (!options.unit.empty() && !given)
    fail("{} is no voltage. Choose from: nV, uV, mV, V.", setting("unit", options.unit));
  std::vector<float> scales;
  std::vector<std::string> assumed;
  for (size_t c = 0; c < info.channels.size(); ++c) {
    Channel& channel = info.channels[c];
    const bool is_electrode = electrode_position(channel.name) || judge.is_given(c);
    // A channel in doubt stays a voltage, so that a model which names it still runs.
    const bool is_biosignal = judge.is_in_doubt(c) || (channel.kind != ChannelKind::kTrigger &&
                                                       channel.kind != ChannelKind::kOther);
    std::optional<double> scale = microvolts_per_unit(channel.unit);
    if (given && channel.kind != ChannelKind::kTrigger &&
        (scale || (is_biosignal && (is_electrode || is_missing_unit(channel.unit))))) {
      scale = given;
    } else if (!scale && is_biosignal && is_missing_unit(channel.unit)) {
      scale = 1;
      assumed.push_back(channel.name);
    } else if (!scale && channel.kind == ChannelKind::kEeg) {
      channel.kind = ChannelKind::kOther;
      if (is_electrode) {
        info.warnings.push_back(
            fmt::format("{} has the unit '{}', which is no voltage. {} gives one.", channel.name,
                        channel.unit, setting("unit")));
      }
    }
    if (scale) channel.unit = "uV";
    scales.push_back(static_cast<float>(scale.value_or(1)));
    channel.rail_low *= scales.back();
    channel.rail_high *= scales.back();
    if (!channel.is_voltage() || channel.kind == ChannelKind::kTrigger ||
        !(channel.rail_low < channel.rail_high)) {
      channel.rail_low = Channel{}.rail_low;
      channel.rail_high = Channel{}.rail_high;
    }
  }
  if (!assumed.empty()) {
    info.warnings.push_back(
        fmt::format("No unit is given for {}, so uV is assumed. {} gives another.",
                    name_some(assumed), setting("unit")));
  }
  return scales;
}

// Returns the highest rate among the channels that are most surely EEG.
double main_rate_hz(std::span<const Channel> channels) {
  std::map<double, size_t> n_eeg_at_rate;
  for (const Channel& channel : channels) {
    if (channel.kind == ChannelKind::kEeg) ++n_eeg_at_rate[channel.sampling_rate_hz];
  }
  std::pair<int, double> best;
  for (const Channel& channel : channels) {
    if (channel.sampling_rate_hz == 0) continue;  // A sparse channel has no samples.
    if (!(channel.sampling_rate_hz >= kMinSamplingRateHz &&
          channel.sampling_rate_hz <= kMaxSamplingRateHz)) {
      fail(
          "channel '{}' has a sampling rate of {:g} Hz, outside {:g} to {:g} Hz. The header is "
          "damaged; export the file again.",
          channel.name, channel.sampling_rate_hz, kMinSamplingRateHz, kMaxSamplingRateHz);
    }
    const bool is_eeg = channel.kind == ChannelKind::kEeg;
    const auto position = electrode_position(channel.name);
    const bool is_on_scalp = position && position->z > 0;
    // Where the EEG channels have several rates, one that is alone at its rate is not part of a
    // cap.
    const bool is_in_cap =
        is_eeg && (n_eeg_at_rate.size() == 1 || n_eeg_at_rate[channel.sampling_rate_hz] > 1);
    best = std::max(best, {is_eeg && is_on_scalp ? 2 : int{is_in_cap}, channel.sampling_rate_hz});
  }
  return best.second;
}

void settle_rate(RecordingInfo& info) {
  const double rate_hz = main_rate_hz(info.channels);
  if (rate_hz == 0) fail("it holds no signal. Give the file with the EEG.");
  info.n_samples = 0;
  size_t n_counted = 0;
  for (Segment& segment : info.segments) {
    n_counted += segment.n_samples;
    if (!(std::abs(segment.onset_s) <= kMaxTimeS))
      fail("a segment's time is damaged. Export the file again.");
    // A segment that ends between two samples does not hold the second.
    segment.n_samples =
        static_cast<size_t>(n_counted * (rate_hz / info.sampling_rate_hz) + kRoundingSamples) -
        info.n_samples;
    info.n_samples += segment.n_samples;
  }
  if (info.n_samples == 0) fail("it holds a header but no samples. Record or export it again.");
  info.sampling_rate_hz = rate_hz;
  const auto is_apart = [&](const Channel& channel) {
    return channel.kind == ChannelKind::kEeg && channel.sampling_rate_hz != rate_hz;
  };
  if (const auto n_apart = std::ranges::count_if(info.channels, is_apart); n_apart > 0) {
    info.warnings.push_back(fmt::format(
        "{} channels have another rate than {:g} Hz, and cannot be decoded with the rest.", n_apart,
        rate_hz));
  }
}

// Gives the recording the rate that the user asked for. Events stay on their samples, and gaps keep
// their length.
void override_rate(double rate_hz, RecordingInfo& info) {
  const double own_hz = info.sampling_rate_hz;
  if (rate_hz == 0 || rate_hz == own_hz) return;
  if (!(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz))
    fail("{} must be from {:g} to {:g} Hz.", setting("sampling_rate"), kMinSamplingRateHz,
         kMaxSamplingRateHz);
  warn_of_other_rate(own_hz, rate_hz, info.warnings);
  std::erase_if(info.events, [](const Event& event) { return std::isnan(event.onset_s); });
  info.events = events_on_sample_clock(info);
  const Timeline before(info.segments, own_hz);
  double shift_s = 0;
  for (Segment& segment : info.segments) {
    segment = {segment.onset_s + shift_s, segment.n_samples};
    shift_s += segment.n_samples * (1 / rate_hz - 1 / own_hz);
  }
  const Timeline after(info.segments, rate_hz);
  for (Event& event : info.events) {
    event.onset_s = after.time_s(before.position(event.onset_s));
    event.duration_s *= own_hz / rate_hz;
  }
  if (!info.clock.time_at_stamp_s) info.clock.first_stamp_s *= own_hz / rate_hz;
  for (Channel& channel : info.channels)
    channel.sampling_rate_hz = rate_hz * (channel.sampling_rate_hz / own_hz);
  info.sampling_rate_hz = rate_hz;
}

void settle_bad_channels(RecordingInfo& info) {
  std::ranges::sort(info.bad_channels);
  info.bad_channels = distinct(info.bad_channels);
  if (info.bad_channels.empty()) return;
  const auto names = each(info.bad_channels, [&](size_t c) { return info.channels[c].name; });
  info.warnings.push_back(
      fmt::format("These channels are marked as bad: {}.", name_some(names, kMaxNamesInWarning)));
}

class ConventionalReader : public RecordingReader {
 public:
  ConventionalReader(std::unique_ptr<RecordingReader> as_in_file, const ReadOptions& options,
                     const std::function<void(RecordingInfo&)>& complete)
      : as_in_file_(std::move(as_in_file)),
        info_(as_in_file_->info()),
        was_at_rail_(info_.channels.size()) {
    if (info_.channels.size() > kMaxChannels) {
      fail("it has {} channels, and the limit is {}. Export fewer.", info_.channels.size(),
           kMaxChannels);
    }
    for (std::string& warning : info_.warnings) warning = to_utf8(warning);
    SettledChannels settled = settle_channels(info_, DeclaredTypes::of(*as_in_file_), options);
    scales_ = std::move(settled.scales);
    settle_rate(info_);
    override_rate(options.sampling_rate_hz, info_);
    look_ahead(settled.judge);
    for (Event& event : info_.events) event.label = clean_text(event.label);
    if (complete) complete(info_);
    info_.clock.time_at_stamp_s = nullptr;
    settle_events(info_);
    settle_bad_channels(info_);
  }

  const RecordingInfo& info() const override { return info_; }

  bool next(SampleChunk& chunk) override {
    if (held_.empty()) return read(chunk);
    chunk = std::move(held_.front());
    held_.pop_front();
    return true;
  }

 private:
  // Reads ahead until the channels' content can be judged, and keeps those chunks for next(). One
  // chunk is enough if every channel shows a signal.
  void look_ahead(KindJudge& judge) {
    size_t n_values = 0;
    for (SampleChunk chunk; n_values < kMostHeldValues && judge.wants_samples() && read(chunk);) {
      for (size_t c = 0; c < info_.channels.size(); ++c) {
        for (const float sample : chunk.samples[c]) judge.add(c, info_.channels[c], sample);
        n_values += chunk.samples[c].size() + kValuesInEmptyChannel;
      }
      held_.push_back(chunk);
    }
    judge.judge_content(info_.channels, info_.warnings);
  }

  bool read(SampleChunk& chunk) {
    if (!as_in_file_->next(chunk)) return false;
    for (size_t c = 0; c < scales_.size(); ++c) {
      if (const float scale = scales_[c]; scale != 1) {
        for (float& sample : chunk.samples[c]) sample *= scale;
      }
      keep_first_rail_sample(c, chunk.samples[c]);
    }
    return true;
  }

  // Where the rails may have been fitted to the data (see kCertainRailUv), moves the first sample
  // of each run at a rail to the nearest valid float.
  void keep_first_rail_sample(size_t c, std::span<float> samples) {
    const float low = info_.channels[c].rail_low;
    const float high = info_.channels[c].rail_high;
    if (std::isinf(high) || info_.has_exact_rails ||
        (high >= kCertainRailShare * kCertainRailUv &&
         std::abs(low + high) < kCentredRailShare * high))
      return;
    // Few chunks have such a sample, and this loop is vectorised.
    int n_at_rail = 0;
    for (const float sample : samples) n_at_rail += int{sample == low} + int{sample == high};
    if (n_at_rail == 0) {
      was_at_rail_[c] = was_at_rail_[c] && samples.empty();
      return;
    }
    bool was_at_rail = was_at_rail_[c];
    for (float& sample : samples) {
      const bool is_at_rail = sample == low || sample == high;
      if (is_at_rail && !was_at_rail) sample = std::nextafter(sample, sample == low ? high : low);
      was_at_rail = is_at_rail;
    }
    was_at_rail_[c] = was_at_rail;
  }

  std::unique_ptr<RecordingReader> as_in_file_;
  RecordingInfo info_;
  std::vector<float> scales_;
  std::vector<bool> was_at_rail_;
  std::deque<SampleChunk> held_;
};

}  // namespace

void warn_of_other_rate(double own_hz, double given_hz, std::vector<std::string>& warnings) {
  constexpr double kRateTolerance = 0.01;
  if (own_hz > 0 && std::abs(own_hz - given_hz) > kRateTolerance * given_hz) {
    warnings.push_back(fmt::format("The file's own rate is {:g} Hz, and {} makes it {:g} Hz.",
                                   own_hz, setting("sampling_rate"), given_hz));
  }
}

SettledChannels settle_channels(RecordingInfo& info, std::span<const std::string> types,
                                const ReadOptions& options) {
  const Montage montage = parse_montage(options.montage);
  settle_names(info, montage.names);
  KindJudge judge(info.channels, each(types, clean_text), montage.kinds, info.warnings);
  std::vector<float> scales = settle_units(info, judge, options);
  return {std::move(judge), std::move(scales)};
}

std::unique_ptr<RecordingReader> apply_conventions(
    std::unique_ptr<RecordingReader> as_in_file, const ReadOptions& options,
    const std::function<void(RecordingInfo&)>& complete) {
  return std::make_unique<ConventionalReader>(std::move(as_in_file), options, complete);
}

}  // namespace ambula
