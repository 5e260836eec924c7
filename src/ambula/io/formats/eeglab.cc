#include "ambula/io/formats/eeglab.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/channel_kinds.h"
#include "ambula/io/declared_types.h"
#include "ambula/io/formats/companion_file.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/formats/mat_file.h"
#include "ambula/io/limits.h"
#include "ambula/io/timeline.h"

namespace ambula {
namespace {

constexpr double kMaxCount = 1e15;

struct DataSet {
  MatValue srate, nbchan, pnts, trials, data, chanlocs, event;
};

// The fields are in one struct, or since 2021 each a variable of its own.
DataSet read_data_set(const std::string& path) {
  constexpr std::array kNames{"srate", "nbchan", "pnts", "trials", "data", "chanlocs", "event"};
  std::vector<const char*> fields{"labels", "type", "latency", "duration"};
  fields.insert(fields.end(), kNames.begin(), kNames.end());
  std::vector<MatValue> values;
  const MatValue eeg = read_mat(path, std::array{"EEG"}, fields)[0];
  if (eeg) {
    for (const char* name : kNames) values.push_back(eeg.field(name));
  } else {
    values = read_mat(path, kNames, fields);
  }
  return {values[0], values[1], values[2], values[3], values[4], values[5], values[6]};
}

size_t count_in(const MatValue& value) {
  const double count = value.number().value_or(0);
  return count >= 0 && count <= kMaxCount ? static_cast<size_t>(count) : 0;
}

// Latencies count samples from 1. A boundary event lies between two samples, and its duration is
// that of the data which was cut out there.
void read_events(const DataSet& set, size_t n_samples, RecordingInfo& info) {
  const double rate_hz = info.sampling_rate_hz;
  std::vector<Break> breaks;
  const size_t epoch_length = count_in(set.pnts);
  for (size_t first = epoch_length; count_in(set.trials) > 1 && first > 0 && first < n_samples;
       first += epoch_length) {
    breaks.push_back({static_cast<double>(first)});
  }
  for (size_t i = 0; i < set.event.size(); ++i) {
    const double position = set.event.field("latency", i).number().value_or(NAN) - 1;
    const std::string label = set.event.field("type", i).text();
    const bool is_boundary = lower_case(trim(label)) == "boundary" || label == "-99";
    if (is_boundary) breaks.push_back({std::ceil(position)});
    const double duration = is_boundary ? 0 : set.event.field("duration", i).number().value_or(0);
    info.events.push_back({position / rate_hz, duration / rate_hz, label});
  }
  info.segments = segments_between(breaks, n_samples, rate_hz);
}

class InlineReader : public SegmentedReader {
 public:
  InlineReader(MatValue data, RecordingInfo info) : data_(std::move(data)) {
    info_ = std::move(info);
  }

 private:
  void read(size_t first, std::vector<std::vector<float>>& samples) override {
    const auto [type, bytes] = *data_.numbers();
    for (size_t c = 0; c < samples.size(); ++c) {
      decode_samples(type, bytes + (first * samples.size() + c) * bytes_of(type),
                     samples.size() * bytes_of(type), {}, samples[c]);
    }
  }

  MatValue data_;
};

}  // namespace

bool is_matlab(std::string_view head) {
  return head.starts_with("MATLAB ") && head.find("MAT-file") < 20;
}

std::unique_ptr<RecordingReader> open_eeglab(const std::string& path,
                                             const ReadOptions& /*options*/) {
  const DataSet set = read_data_set(path);
  RecordingInfo info{.format = "EEGLAB", .sampling_rate_hz = set.srate.number().value_or(0)};
  const size_t n_channels = set.data.numbers() ? set.data.n_rows() : count_in(set.nbchan);
  if (!(info.sampling_rate_hz > 0) || n_channels == 0 ||
      !(set.data.numbers() || set.data.is_text())) {
    fail(
        "it is a MATLAB file, but holds no whole EEGLAB data set (srate, nbchan and data). Save it "
        "with pop_saveset.");
  }
  if (n_channels > kMaxChannels)
    fail("it has {} channels, and the limit is {}. Save fewer.", n_channels, kMaxChannels);
  std::vector<std::string> types;
  for (size_t c = 0; c < n_channels; ++c) {
    types.push_back(set.chanlocs.field("type", c).text());
    const ChannelKind kind = kind_from_words(types[c]).value_or(ChannelKind::kEeg);
    // EEGLAB keeps microvolts.
    info.channels.push_back(
        {set.chanlocs.field("labels", c).text(), kind, "uV", info.sampling_rate_hz});
  }
  if (set.data.numbers()) {
    read_events(set, set.data.size() / n_channels, info);
    return with_declared_types(std::make_unique<InlineReader>(set.data, std::move(info)), types);
  }

  const auto data_path = find_companion(path, set.data.text(), ".fdt", info.warnings);
  if (!data_path)
    fail("its data file, '{}', is missing. Put it in the same folder.", set.data.text());
  InputFile data(*data_path);
  const size_t n_held = data.size() / (n_channels * sizeof(float));
  const double n_claimed =
      static_cast<double>(count_in(set.pnts)) * std::max<size_t>(count_in(set.trials), 1);
  // The older .dat holds one channel after another.
  const bool is_transposed = lower_case(*data_path).ends_with(".dat");
  if (n_held > n_claimed || (is_transposed && n_held != n_claimed)) {
    fail(
        "it counts {} samples, and {} holds {}. They do not belong together; save the data set "
        "again.",
        n_claimed, *data_path, n_held);
  }
  if (n_held < n_claimed)
    info.warnings.push_back(
        fmt::format("The data file is unfinished: {} of {} samples are read.", n_held, n_claimed));
  read_events(set, n_held, info);
  auto frames = read_frames(
      std::move(data),
      {.channel_length = is_transposed ? n_held : 0, .gains = std::vector<double>(n_channels, 1)},
      std::move(info));
  return with_declared_types(std::move(frames), types);
}

}  // namespace ambula
