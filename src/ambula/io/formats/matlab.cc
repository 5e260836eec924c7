#include "ambula/io/formats/matlab.h"

#include <algorithm>

#include <array>
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/formats/mat_events.h"
#include "ambula/io/limits.h"

namespace ambula {
namespace {

// The Berlin BCI's competition files hold whole numbers in steps of this many microvolts.
constexpr double kBerlinStepUv = 0.1;
// A vector with such a name is as long as the signal, and is not it.
constexpr std::array<std::string_view, 6> kWordsAboutSignal{"time", "mark",  "trig",
                                                            "stim", "label", "code"};
constexpr size_t kMaxVariablesInMessage = 8;

// A run is one matrix, which becomes one segment.
struct MatRun {
  MatValue samples;
  size_t n_channels = 0;
  size_t n_samples = 0;
  bool has_channels_as_rows = false;
};

// A file holds one run, or a cell or struct array with a run in each element, as BNCI Horizon's do.
std::vector<MatScope> scopes_of(const std::vector<NamedMatValue>& variables) {
  std::vector<MatScope> runs;
  for (const auto& [name, value] : variables) {
    for (size_t i = 0; i < value.size() && !value.numbers(); ++i) {
      const MatValue element = value.cell(i);
      // EEGLAB's channel locations have a field X too, of one number.
      if ((element ? element.field("X") : value.field("X", i)).size() < 2) break;
      runs.emplace_back(element ? element.fields() : value.fields(i));
    }
    if (!runs.empty()) return runs;
  }
  return {MatScope(variables)};
}

// The signal is the largest matrix of numbers, unless `wanted` names another.
const NamedMatValue* find_signal(const MatScope& scope, const std::string& wanted) {
  const NamedMatValue* best = nullptr;
  const auto rank = [](const NamedMatValue& one) {
    const bool is_vector = one.value.n_rows() == 1 || one.value.n_rows() == one.value.size();
    const std::string last = one.name.substr(one.name.rfind('.') + 1);
    const bool is_about_signal =
        last == "t" || std::ranges::any_of(kWordsAboutSignal, [&](std::string_view word) {
          return last.find(word) != std::string::npos;
        });
    return std::tuple(one.value.size(), !is_vector, !is_about_signal);
  };
  for (const NamedMatValue& one : scope.values()) {
    if (one.value.size() < 2 || !one.value.numbers()) continue;
    if (!wanted.empty() && !("." + one.name).ends_with("." + lower_case(wanted))) continue;
    if (best == nullptr || rank(one) > rank(*best)) best = &one;
  }
  return best;
}

// Refuses a file whose samples lie in the cells of an array, and warns of others that could be the
// signal.
void check_rivals(const MatScope& scope, const NamedMatValue& signal,
                  std::vector<std::string>& warnings) {
  std::vector<std::string> rivals;
  for (const auto& [name, value] : scope.values()) {
    if (value.cell(0).numbers() && value.cell(0).size() > signal.value.size())
      fail(
          "'{}' holds {} matrices in cells, as cut-out trials or runs. Save one continuous matrix "
          "in each file.",
          name, value.size());
    const auto is_in_name = [&](std::string_view word) {
      return name.find(word) != std::string::npos;
    };
    if (name != signal.name && value.numbers() && value.size() == signal.value.size() &&
        std::ranges::none_of(kWordsAboutSignal, is_in_name))
      rivals.push_back(name);
  }
  if (!rivals.empty())
    warnings.push_back(
        fmt::format("'{}' is read as the signal, and not {}. {} chooses another; channels must be "
                    "in one matrix.",
                    signal.name, name_some(rivals), setting("stream")));
}

// Time is the longer side of the matrix.
MatRun run_of(const NamedMatValue& signal) {
  if (signal.value.n_dimensions() > 2)
    fail(
        "'{}' has {} dimensions, so it holds cut-out trials. Give the continuous recording, or "
        "save the trials as an EEGLAB data set.",
        signal.name, signal.value.n_dimensions());
  const size_t n_rows = signal.value.n_rows();
  const size_t n_columns = signal.value.size() / n_rows;
  const MatRun run{signal.value, std::min(n_rows, n_columns), std::max(n_rows, n_columns),
                   n_rows < n_columns};
  if (run.n_channels > kMaxChannels)
    fail("it has {} channels, and the limit is {}. Save fewer.", run.n_channels, kMaxChannels);
  return run;
}

std::vector<Channel> channels_of(const MatScope& scope, const MatRun& run, double rate_hz) {
  std::vector<std::string> names;
  for (const std::string_view key : {"channelNames", "clab", "Label", "labels", "channels",
                                     "chnames", "ch_names", "channel_names", "chan_names"}) {
    if (names.size() != run.n_channels) names = scope.find({key}).texts(kMaxChannels);
  }
  const std::vector<std::string> units = scope.find({"PhysDim"}).texts(kMaxChannels);
  std::vector<Channel> channels(run.n_channels, {.unit = "", .sampling_rate_hz = rate_hz});
  for (size_t c = 0; c < channels.size(); ++c) {
    if (names.size() == channels.size()) channels[c].name = names[c];
    if (units.size() == 1 || units.size() == channels.size())
      channels[c].unit = units[c % units.size()];
  }
  return channels;
}

class MatrixReader : public SegmentedReader {
 public:
  MatrixReader(std::vector<MatRun> runs, double gain, RecordingInfo info)
      : runs_(std::move(runs)), gain_(gain) {
    info_ = std::move(info);
  }

 private:
  void read(size_t first, std::vector<std::vector<float>>& samples) override {
    while (first - run_first_ >= runs_.at(run_).n_samples) run_first_ += runs_[run_++].n_samples;
    const MatRun& run = runs_[run_];
    const auto [type, bytes] = run.samples.numbers().value();
    // MATLAB stores a matrix column by column.
    const size_t sample_stride = bytes_of(type) * (run.has_channels_as_rows ? run.n_channels : 1);
    const size_t channel_stride = bytes_of(type) * (run.has_channels_as_rows ? 1 : run.n_samples);
    for (size_t c = 0; c < samples.size(); ++c)
      decode_samples(type, bytes + (first - run_first_) * sample_stride + c * channel_stride,
                     sample_stride, {gain_}, samples[c]);
  }

  std::vector<MatRun> runs_;
  double gain_;
  size_t run_ = 0;
  size_t run_first_ = 0;
};

[[noreturn]] void refuse_without_signal(const std::vector<NamedMatValue>& variables,
                                        const std::string& wanted) {
  const std::string names =
      variables.empty() ? "none"
                        : name_some(each(variables, &NamedMatValue::name), kMaxVariablesInMessage);
  if (!wanted.empty())
    fail("{} names no matrix. Its variables are: {}.", setting("stream", wanted), names);
  fail(
      "it is a MATLAB file without a matrix of samples. Its variables are: {}. Save the signal as "
      "a matrix, with its rate as 'fs'.",
      names);
}

}  // namespace

std::unique_ptr<RecordingReader> open_matlab(const std::string& path, const ReadOptions& options) {
  if (lower_case(path).ends_with(".set")) return open_eeglab(path, options);
  const std::vector<NamedMatValue> variables = read_whole_mat(path);
  const std::vector<MatScope> scopes = scopes_of(variables);
  for (const NamedMatValue& one : scopes[0].values()) {
    if (one.name == "nbchan" || one.name == "eeg.nbchan") return open_eeglab(path, options);
  }
  RecordingInfo info{.format = "MATLAB"};
  std::vector<MatRun> runs;
  double gain = 1;
  for (const MatScope& scope : scopes) {
    const NamedMatValue* signal = find_signal(scope, options.stream);
    if (signal == nullptr) refuse_without_signal(variables, options.stream);
    if (options.stream.empty() && runs.empty()) check_rivals(scope, *signal, info.warnings);
    const MatRun& run = runs.emplace_back(run_of(*signal));
    const MatValue stated = scope.find({"samplingFreq", "SampleRate", "fs", "srate", "sfreq",
                                        "fsample", "sampling_rate", "samplingrate", "sampFreq"});
    const double rate_hz = stated.number().value_or(options.sampling_rate_hz);
    if (!(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz))
      fail("it gives no sampling rate for the matrix '{}'. Give it with {}.", signal->name,
           setting("sampling_rate"));
    if (runs.size() == 1) {
      info.sampling_rate_hz = rate_hz;
      info.channels = channels_of(scope, run, rate_hz);
      if (signal->name == "cnt" && signal->value.numbers().value().first == SampleType::kInt16) {
        gain = kBerlinStepUv;
        for (Channel& channel : info.channels) channel.unit = "uV";
      }
    } else if (rate_hz != info.sampling_rate_hz || run.n_channels != info.channels.size()) {
      fail("its runs differ in their rate or their channels. Save each in a file of its own.");
    }
    const double onset_s = info.n_samples / rate_hz;
    for (Event& event : read_mat_events(scope, options.label_column, run.n_samples, rate_hz)) {
      event.onset_s += onset_s;
      info.events.push_back(std::move(event));
    }
    info.segments.push_back({onset_s, run.n_samples});
    info.n_samples += run.n_samples;
    if (info.events.empty() && &scope == &scopes.back())
      info.warnings.push_back(fmt::format(
          "'{}' is read as the signal, and no variable as its events. {} gives them in a table.",
          signal->name, setting("events")));
  }
  return std::make_unique<MatrixReader>(std::move(runs), gain, std::move(info));
}

}  // namespace ambula
