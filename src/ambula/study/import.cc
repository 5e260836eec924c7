#include "ambula/study/import.h"

#include <algorithm>
#include <ctime>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/timeline.h"
#include "ambula/recipe/spans.h"
#include "ambula/study/run_result.h"
#include "ambula/study/stored_models.h"
#include "ambula/training/training_json.h"

namespace ambula {
namespace {

namespace fs = std::filesystem;

// A trial must be longer than this to be more than a marker.
constexpr double kShortestTrialS = 0.1;

// Gives a recording other events, which are on the clock of its samples, and leaves its samples
// alone.
class Relabelled : public RecordingReader {
 public:
  Relabelled(std::unique_ptr<RecordingReader> reader, std::vector<Event> events)
      : reader_(std::move(reader)), info_(reader_->info()) {
    info_.events = std::move(events);
    for (Segment& segment : info_.segments) segment = {segment.onset_s, segment.n_samples};
  }

  const RecordingInfo& info() const override { return info_; }
  bool next(SampleChunk& chunk) override { return reader_->next(chunk); }

 private:
  std::unique_ptr<RecordingReader> reader_;
  RecordingInfo info_;
};

bool is_named_by(const Recipe& recipe, const Event& event) {
  return std::ranges::any_of(recipe.classes, [&](const ClassRule& rule) {
    return std::ranges::any_of(std::array{&rule.labels, &rule.after}, [&](const auto* labels) {
      return std::ranges::any_of(*labels, [&](auto& label) { return has_label(event, label); });
    });
  });
}

// Adds the events by which `rule` finds this trial. A rule needs each of its labels to occur, so
// they take turns.
void mark_trial(const ClassSpan& span, const ClassRule& rule, size_t turn,
                std::vector<Event>& events) {
  const Event trial{span.onset_s, span.end_s - span.onset_s,
                    std::string(kClassEventPrefix) + lower_case(rule.name)};
  events.push_back(trial);
  const auto in_turn = [&](const std::vector<std::string>& labels) {
    return labels[turn % labels.size()];
  };
  if (!has_label(trial, in_turn(rule.labels)))
    events.push_back({trial.onset_s, trial.duration_s, in_turn(rule.labels)});
  if (!rule.after.empty()) events.push_back({trial.onset_s, 0, in_turn(rule.after)});
  if (!rule.during.empty())
    events.push_back({trial.onset_s, trial.duration_s, in_turn(rule.during)});
}

std::vector<Event> events_for(const Recipe& recipe, const RecordingInfo& info,
                              std::span<const ClassRule> classes) {
  std::vector<Event> events = events_on_sample_clock(info);
  if (classes.empty()) return events;
  require_labels(info.events, classes);
  // The file's own labels must not add trials that nobody picked.
  for (Event& event : events) {
    if (!is_named_by(recipe, event) && !event.label.starts_with(kClassEventPrefix)) continue;
    std::ranges::replace(event.label, '/', ' ');
    event.label = "was " + event.label;
  }
  std::vector<size_t> n_trials(classes.size());
  for (const ClassSpan& span : find_spans(info, classes)) {
    const std::string& name = classes[span.label].name;
    const auto index = recipe.class_index(name);
    if (!index)
      fail("The study has no class '{}'. Choose from: {}.", name, join(recipe.class_names()));
    if (span.end_s - span.onset_s > kShortestTrialS)
      mark_trial(span, recipe.classes[*index], n_trials[span.label]++, events);
  }
  if (const size_t empty = place_of(n_trials, size_t{0}); empty < classes.size())
    fail("The events of '{}' have no length. Say how long each trial lasts.", classes[empty].name);
  std::ranges::stable_sort(events, {}, &Event::onset_s);
  return events;
}

void write_tables(const RunFiles& files, const RecordingInfo& original, const std::string& source) {
  // The copy is read back, since its format may have fewer channels than the original.
  const RecordingInfo info = open_recording(files.raw("eeg.vhdr"))->info();
  describe_run_files(files, kImportedProtocol, info);
  for (const size_t channel : original.bad_channels)
    mark_bad_channel(files, original.channels[channel].name);
  std::string events = "onset\tduration\ttrial_type\n";
  for (const Event& event : info.events)
    events += fmt::format("{:.6f}\t{:.6f}\t{}\n", event.onset_s, event.duration_s,
                          trim(event.label).empty() ? "n/a" : tsv_cell(event.label));
  write_file(files.raw("events.tsv"), events);
  std::string log =
      fmt::format("time_s\twhat\tdetail\n0\tformat_version\t{}\n0\tprotocol\t{}\n0\tsource\t{}\n",
                  kStudyFormatVersion, kImportedProtocol, is_simulated(info) ? "sim" : "file");
  const std::string session = files.entity("ses");
  // A session that is named by its date takes its place among the others.
  if (const auto noon_s = noon_of_session(session))
    log += fmt::format("0\tstarted\t{:.0f}\n", session == today() ? std::time(nullptr) : *noon_s);
  write_file(files.extra("log.tsv"),
             log + fmt::format("{:.4f}\timported_from\t{}\n",
                               info.n_samples / info.sampling_rate_hz, tsv_cell(source)));
}

}  // namespace

RunFiles import_recording(const RecordingImport& import, const RunName& name, const Recipe& recipe,
                          std::vector<std::string>& warnings) {
  const RecordingInfo info = open_recording(import.path, import.reading)->info();
  const std::vector<Event> events = events_for(recipe, info, import.classes);
  // A file that turns out to be damaged half-way must leave no run, so it is read through first.
  SampleChunk chunk;
  for (const auto reader = open_recording(import.path, import.reading); reader->next(chunk);) {
  }
  RunFiles files = claim_run({name.study, name.subject, name.session, kImportedProtocol});
  warnings.insert(warnings.end(), info.warnings.begin(), info.warnings.end());
  std::ranges::move(write_brainvision(files.raw("eeg.vhdr"),
                                      [&] {
                                        return std::make_unique<Relabelled>(
                                            open_recording(import.path, import.reading), events);
                                      }),
                    std::back_inserter(warnings));
  const std::string source = fs::path(import.path).filename();
  write_tables(files, info, source);
  Json classes = Json::object();
  for (const ClassRule& rule : import.classes) classes[rule.name] = describe_events(rule);
  log_change(name.study, "import",
             {{"file", source}, {"as", files.stem.filename()}, {"classes", classes}});
  return files;
}

std::string import_model(const std::string& path, const RunName& name, const std::string& recipe) {
  const Model model = load_model(path);
  Json training = to_json(model.validation);
  training.update({{"decoder", model.recipe.decoder},
                   {"recipe", recipe},
                   {"session", name.session},
                   {"imported", true},
                   {"from", ""},
                   {"runs", Json::array()},
                   {"features", model.decoder()->features()},
                   {"thresholds", to_json(model.thresholds)},
                   {"adapts", model.recipe.control.adapts},
                   {"follows_rest", model.recipe.control.integrator.follows_rest},
                   {"simulated", model.simulated},
                   {"warnings", Json::array()}});
  if (model.motion) training["motion"] = to_json(model.motion->validation);
  std::string stored = store_model(name.study, name.subject, read_file(path), training);
  log_change(name.study, "import",
             {{"file", fs::path(path).filename()},
              {"as", fmt::format("model {} of {}", stored, name.subject)}});
  return stored;
}

}  // namespace ambula
