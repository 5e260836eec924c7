#include "ambula/io/formats/matlab.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/bci2000.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/frame_reader.h"
#include "ambula/io/formats/mat_events.h"
#include "ambula/io/formats/mat_sides.h"
#include "ambula/io/limits.h"
#include "ambula/io/stated_rate.h"

namespace ambula {
namespace {

// The Berlin BCI's competition files hold whole numbers in steps of this many microvolts.
constexpr double kBerlinStepUv = 0.1;
// A trial that the file gives no label has this one, so that a list of labels can replace it.
constexpr const char* kUnlabelledTrial = "trial";

// Returns the rate that is stated nearest to the signal. FieldTrip's `time` comes before the `hdr`
// beside it, which describes the original file.
std::optional<double> stated_rate_hz(const MatScope& scope, size_t n_samples,
                                     std::vector<std::string>& warnings) {
  const MatEntry* nearest = nullptr;
  std::optional<double> rate_hz;
  for (const MatEntry& entry : scope.entries()) {
    if (nearest != nullptr && entry.distance > nearest->distance) break;
    std::string name = lower_case(entry.name());
    std::erase(name, '_');
    if (std::ranges::count(kRateNames, name) == 0) continue;
    const auto stated_hz =
        entry.value.numbers()
            ? entry.value.number()
            : parse_rate_hz((entry.value.cell(0) ? entry.value.cell(0) : entry.value).text());
    if (!(stated_hz > 0)) continue;
    if (nearest == nullptr) {
      nearest = &entry;
      rate_hz = stated_hz;
    } else if (stated_hz != rate_hz && entry.parent() == nearest->parent()) {
      warnings.push_back(
          fmt::format("'{}' gives the rate, and not '{}', which is {:g} Hz. {} gives another.",
                      nearest->path, entry.path, *stated_hz, setting("sampling_rate")));
    }
  }
  if ((nearest == nullptr || nearest->ends_with("hdr.Fs")) && scope.find({"label"}) &&
      scope.find({"time"})) {
    constexpr double kStepsInHertz = 1e6;
    if (const auto times_s = sample_times_in(scope, n_samples); !times_s.empty())
      return std::round(kStepsInHertz * (n_samples - 1) / (times_s.back() - times_s[0])) /
             kStepsInHertz;
  }
  return rate_hz;
}

bool starts_with_whole_numbers(const MatValue& array) {
  constexpr size_t kEnoughValues = 1000;
  const auto [type, bytes] = array.numbers().value();
  for (size_t i = 0; i < std::min(array.size(), kEnoughValues); ++i) {
    const double value = decode_sample(type, bytes + i * bytes_of(type));
    if (value != std::round(value)) return false;
  }
  return true;
}

// Returns each channel's calibration to microvolts, if the samples are still the converter's steps.
std::vector<Calibration> calibrations_of(const MatRun& run, size_t n_channels,
                                         std::vector<std::string>& warnings) {
  const MatEntry& array = run.arrays[0];
  const SampleType type = array.value.numbers().value().first;
  // BCI2000's load_bcidat gives doubles if it has calibrated them itself.
  const std::vector<std::string> gains = run.scope.find({"SourceChGain"}).texts(kMaxChannels);
  const bool is_double = type == SampleType::kFloat64;
  std::vector<Calibration> calibrations;
  if (gains.size() >= n_channels && (!is_double || starts_with_whole_numbers(array.value))) {
    std::vector<std::string> offsets = run.scope.find({"SourceChOffset"}).texts(kMaxChannels);
    offsets.resize(n_channels);
    for (size_t c = 0; c < n_channels; ++c)
      calibrations.push_back(bci2000_calibration(gains[c], offsets[c]).value_or(Calibration()));
    if (is_double)
      warnings.push_back(
          fmt::format("'{}' holds whole numbers, so SourceChGain is applied. If it already was, "
                      "save the file without the parameters.",
                      array.path));
    return calibrations;
  }
  if (type != SampleType::kInt16) return {};
  std::vector<double> steps_uv = run.scope.numbers({"dat.resolution", "nfo.resolution"});
  if (steps_uv.empty() && lower_case(array.path) == "cnt") steps_uv = {kBerlinStepUv};
  for (size_t c = 0; c < n_channels && (steps_uv.size() == 1 || steps_uv.size() == n_channels); ++c)
    calibrations.push_back({steps_uv[c % steps_uv.size()]});
  return calibrations;
}

std::vector<Channel> channels_of(const MatRun& run, size_t n_channels, double rate_hz) {
  std::vector<std::string> names = channel_names_in(run.scope, n_channels);
  if (names.empty() && run.arrays.size() > 1)
    names = each(run.arrays, [](const MatEntry& one) { return std::string(one.name()); });
  const std::vector<std::string> units = run.scope.find({"PhysDim"}).texts(kMaxChannels);
  std::vector<Channel> channels(n_channels, {.unit = "", .sampling_rate_hz = rate_hz});
  for (size_t c = 0; c < n_channels; ++c) {
    if (!names.empty()) channels[c].name = names[c];
    if (units.size() == 1 || units.size() == n_channels) channels[c].unit = units[c % units.size()];
  }
  return channels;
}

// Each run, and each trial of a run, is a segment.
class MatrixReader : public SegmentedReader {
 public:
  MatrixReader(const MatScope& file, const ReadOptions& options) {
    info_.format = "MATLAB";
    for_each_mat_run(file, options.stream, info_.warnings,
                     [&](const MatRun& run) { add_run(run, options); });
    if (info_.events.empty() || info_.events[0].label == kUnlabelledTrial)
      info_.warnings.push_back(fmt::format(
          "'{}' is read as the signal, and no variable as its events. {} gives them in a table, "
          "and {} names a vector of labels.",
          runs_.at(0).path, setting("events"), setting("label_column")));
    if (const auto note = describe_class_names(first_scope_.value(), info_.events))
      info_.warnings.push_back(*note);
    info_.warnings = distinct(info_.warnings);
  }

 private:
  struct StoredRun {
    std::string path;
    std::vector<MatValue> arrays;
    MatSides sides;
    std::vector<Calibration> calibrations;
  };

  void add_run(const MatRun& run, const ReadOptions& options) {
    const std::string& path = run.arrays[0].path;
    const MatSides sides = sides_of(run, options, info_.warnings);
    const size_t n_channels = sides.channels.length;
    if (n_channels > kMaxChannels)
      fail("it has {} channels, and the limit is {}. Save fewer.", n_channels, kMaxChannels);
    const double rate_hz = stated_rate_hz(run.scope, sides.time.length, info_.warnings)
                               .value_or(options.sampling_rate_hz);
    if (!(rate_hz >= kMinSamplingRateHz && rate_hz <= kMaxSamplingRateHz))
      fail("it gives no sampling rate for the matrix '{}'. Give it with {}.", path,
           setting("sampling_rate"));
    std::vector<Channel> channels = channels_of(run, n_channels, rate_hz);
    std::vector<Calibration> calibrations = calibrations_of(run, n_channels, info_.warnings);
    for (size_t c = 0; c < calibrations.size(); ++c) channels[c].unit = "uV";
    calibrations.resize(n_channels);
    if (runs_.empty()) {
      info_.sampling_rate_hz = rate_hz;
      info_.channels = channels;
      first_scope_ = run.scope;
    }
    const auto is_same = [](const Channel& a, const Channel& b) {
      return a.name == b.name || a.name.empty() || b.name.empty();
    };
    if (rate_hz != info_.sampling_rate_hz || !std::ranges::equal(channels, info_.channels, is_same))
      fail(
          "the runs in '{}' differ in their rate or their channels. Save each in a file of its "
          "own.",
          path);
    runs_.push_back({path, each(run.arrays, &MatEntry::value), sides, std::move(calibrations)});
    add_segments(run, sides, options.label_column);
  }

  // Returns the labels of the run's trials, or none if it is continuous or has events of its own.
  std::vector<std::string> labels_of(const MatRun& run, size_t n_trials,
                                     const std::string& wanted) {
    if (n_trials > 1)
      return trial_labels_in(run.count > 1 ? run.scope.part(true) : run.scope, wanted, n_trials);
    if (run.count == 1) return {};
    if (auto own = trial_labels_in(run.scope.part(true), wanted, 1); !own.empty()) return own;
    const bool is_new_array = run.index <= last_index_;
    last_index_ = run.index;
    if (is_new_array || shared_labels_.size() != run.count)
      shared_labels_ = trial_labels_in(run.scope.part(false), wanted, run.count);
    return shared_labels_.empty() ? shared_labels_ : std::vector{shared_labels_[run.index]};
  }

  // A trial's cue lasts from its time 0 to its end.
  void add_segments(const MatRun& run, const MatSides& sides, const std::string& wanted) {
    const double rate_hz = info_.sampling_rate_hz;
    const size_t n_samples = sides.time.length;
    const size_t n_trials = sides.trials.length;
    std::vector<std::string> labels = labels_of(run, n_trials, wanted);
    std::vector<Event> events;
    if (n_trials > 1 && labels.empty() && !wanted.empty())
      fail("{} names no vector with a label for each of the {} trials.",
           setting("label_column", wanted), n_trials);
    // A run with one cue has a single label too, and the cue's own place then counts.
    if (n_trials == 1 && (labels.empty() || wanted.empty()))
      events = read_mat_events(labels.empty() ? run.scope : run.scope.part(true), wanted,
                               {n_samples, rate_hz, run.index, run.count}, info_.warnings);
    const bool is_cut = n_trials > 1 || (run.count > 1 && run.arrays[0].name() == "trial");
    if (!events.empty()) labels.clear();
    if (run.count == 1 && !events.empty() && events == last_events_)
      info_.warnings.push_back(
          fmt::format("'{}' gets the same events as the run before it. If they are not its own, "
                      "save each run with its events in a struct.",
                      run.arrays[0].path));
    last_events_ = events;
    if (events.empty() && labels.empty() && is_cut) labels.assign(n_trials, kUnlabelledTrial);
    const std::vector<double> times =
        labels.empty() ? std::vector<double>() : sample_times_in(run.scope, n_samples);
    const size_t cue = times.empty() || times.back() < 0
                           ? 0
                           : std::ranges::min_element(
                                 times, {}, [](double time) { return std::abs(time); }) -
                                 times.begin();
    for (size_t trial = 0; trial < n_trials; ++trial) {
      const double onset_s = info_.n_samples / rate_hz;
      if (!labels.empty()) events = {{cue / rate_hz, (n_samples - cue) / rate_hz, labels[trial]}};
      for (const Event& event : events)
        info_.events.push_back({onset_s + event.onset_s, event.duration_s, event.label});
      info_.segments.push_back({onset_s, n_samples});
      info_.n_samples += n_samples;
      if (info_.events.size() > kMaxEvents)
        fail("it has over {} events, which is the limit. Save it with the cues alone.", kMaxEvents);
    }
  }

  void read(size_t first, std::vector<std::vector<float>>& samples) override {
    const auto n_samples_of = [](const StoredRun& run) {
      return run.sides.trials.length * run.sides.time.length;
    };
    while (first - run_first_ >= n_samples_of(runs_.at(run_)))
      run_first_ += n_samples_of(runs_[run_++]);
    const StoredRun& run = runs_[run_];
    const auto [time, channels, trials] = run.sides;
    const size_t in_run = first - run_first_;
    const size_t start = in_run / time.length * trials.step + in_run % time.length * time.step;
    for (size_t c = 0; c < samples.size(); ++c) {
      const auto [type, bytes] = run.arrays[c % run.arrays.size()].numbers().value();
      decode_samples(type, bytes + (start + c * channels.step) * bytes_of(type),
                     time.step * bytes_of(type), run.calibrations[c], samples[c]);
    }
  }

  std::vector<StoredRun> runs_;
  std::optional<MatScope> first_scope_;
  std::vector<std::string> shared_labels_;  // These are of the array of trials that is being added.
  size_t last_index_ = 0;
  std::vector<Event> last_events_;
  size_t run_ = 0;
  size_t run_first_ = 0;
};

}  // namespace

std::unique_ptr<RecordingReader> open_matlab(const std::string& path, const ReadOptions& options) {
  if (lower_case(path).ends_with(".set")) return open_eeglab(path, options);
  const MatScope file(read_whole_mat(path));
  for (const MatEntry& entry : file.entries()) {
    const std::string key = lower_case(entry.path);
    if (key == "nbchan" || key == "eeg.nbchan") return open_eeglab(path, options);
  }
  return std::make_unique<MatrixReader>(file, options);
}

}  // namespace ambula
