#include "ambula/study/import.h"

#include <algorithm>
#include <cmath>
#include <ctime>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/io/checksums.h"
#include "ambula/io/formats/brainvision.h"
#include "ambula/io/run_manifest.h"
#include "ambula/io/study_layout.h"
#include "ambula/io/timeline.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/bids_sidecars.h"
#include "ambula/session/session_order.h"
#include "ambula/stats/descriptive.h"
#include "ambula/study/stored_models.h"
#include "ambula/training/training_json.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// A trial must be longer than this to be more than a marker.
constexpr double kShortestTrialS = 0.1;
// From one sample to the next, scalp EEG moves by 0.3 to 30 µV at the usual rates, whatever its
// offset and drift. A wrong unit changes that a thousandfold.
constexpr double kLeastStepUv = 0.03;
constexpr double kMostStepUv = 250;
constexpr size_t kStepsJudged = 5000;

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
  log += fmt::format("0\t{}\t{}\n", kImportedAtNote, std::time(nullptr));
  write_file(files.extra("log.tsv"),
             log + fmt::format("{:.4f}\timported_from\t{}\n",
                               info.n_samples / info.sampling_rate_hz, tsv_cell(source)));
}

std::vector<ClassRule> classes_of(const RecordingImport& import, const Recipe& recipe,
                                  const RecordingInfo& info) {
  if (!import.classes.empty() || (import.start_s == 0 && !import.duration_s)) return import.classes;
  std::vector<ClassRule> classes = fitting_classes(recipe, info.events);
  std::erase_if(classes,
                [&](const ClassRule& rule) { return !has_labels(info.events, {&rule, 1}); });
  if (classes.empty())
    fail("The trials' times apply to no event. Pick each label's class, or leave the times empty.");
  for (ClassRule& rule : classes) {
    rule.start_s = import.start_s;
    if (import.duration_s) rule.duration_s = import.duration_s;
  }
  return classes;
}

// A rehearsal that played the file back has its samples too, and is no copy of that recording.
bool is_playback(const RunFiles& run) {
  return run.entity("task") != kImportedProtocol &&
         std::ranges::any_of(read_log(run), [](const Note& note) {
           return note.what == "source" && note.detail == "file";
         });
}

// An excluded run does not count, so that a file can be imported again with other classes.
void require_new_samples(const std::string& study, const Json& checksum,
                         const std::string& source) {
  const Exclusions exclusions = read_exclusions(study);
  for (const RunFiles& run : find_runs(study)) {
    std::error_code error;
    if (fs::file_size(run.raw("eeg.eeg"), error) != checksum["bytes"] ||
        exclusions.contains(run.stem.filename()) || is_playback(run))
      continue;
    const Json manifest = read_manifest(run);
    const Json known = manifest.is_null() ? Json() : manifest["raw"].value("eeg.eeg", Json());
    if ((known.is_null() ? checksum_of_file(run.raw("eeg.eeg")) : known) == checksum)
      fail("{}: the study has this recording already, as {}. To import it anew, exclude that run.",
           source, run.stem.filename().string());
  }
}

// Returns the checksums of a file and its companions, if they lie in the study's sourcedata.
std::map<fs::path, Json> originals_of(const std::string& study, const fs::path& path) {
  std::map<fs::path, Json> originals;
  if (!path.lexically_proximate(study).string().starts_with("sourcedata/")) return originals;
  for (const fs::directory_entry& file : fs::directory_iterator(path.parent_path())) {
    if (file.is_regular_file() && file.path().stem() == path.stem())
      originals[file] = checksum_of_file(file.path());
  }
  return originals;
}

}  // namespace

std::optional<std::string> doubt_on_amplitude(const std::string& path, const ReadOptions& reading) {
  const auto reader = open_recording(path, reading);
  const std::vector<Channel>& channels = reader->info().channels;
  std::map<size_t, std::vector<double>> steps_uv;
  size_t n_judged = 0;
  for (SampleChunk chunk; n_judged < kStepsJudged && reader->next(chunk);) {
    for (size_t c = 0; c < channels.size(); ++c) {
      if (channels[c].kind != ChannelKind::kEeg) continue;
      for (size_t s = 1; s < chunk.samples[c].size(); ++s) {
        // A flat stretch says nothing of the unit.
        const double step_uv = std::abs(chunk.samples[c][s] - chunk.samples[c][s - 1]);
        if (!std::isfinite(step_uv) || step_uv == 0) continue;
        steps_uv[c].push_back(step_uv);
        n_judged = std::max(n_judged, steps_uv[c].size());
      }
    }
  }
  if (steps_uv.empty()) return {};
  const double usual_uv =
      quantile(each(steps_uv, [](const auto& one) { return quantile(one.second, 0.5); }), 0.5);
  if (usual_uv >= kLeastStepUv && usual_uv <= kMostStepUv) return {};
  return fmt::format(
      "Its signal is far too {} for EEG: it moves by {:.{}f} µV from sample to sample. Check the "
      "unit.",
      usual_uv > kMostStepUv ? "large" : "small", usual_uv, usual_uv > kMostStepUv ? 0 : 4);
}

RunFiles import_recording(const RecordingImport& import, const RunName& name, const Recipe& recipe,
                          std::vector<std::string>& warnings) {
  const RecordingInfo info = open_recording(import.path, import.reading)->info();
  const std::vector<ClassRule> rules = classes_of(import, recipe, info);
  const std::vector<Event> events = events_for(recipe, info, rules);
  const std::string source = fs::path(import.path).filename();
  if (const auto doubt = doubt_on_amplitude(import.path, import.reading)) {
    if (!import.reading.unit.empty())
      fail("{} cannot be in {}. {}", source, import.reading.unit, *doubt);
    warnings.push_back(*doubt);
  }
  // The run is written in a folder of its own, and enters the study only when it is whole.
  auto work = std::make_unique<PendingWork>(name.study);
  const RunFiles draft = claim_run({work->folder(), name.subject, name.session, kImportedProtocol});
  warnings.insert(warnings.end(), info.warnings.begin(), info.warnings.end());
  std::ranges::move(write_brainvision(draft.raw("eeg.vhdr"),
                                      [&] {
                                        return std::make_unique<Relabelled>(
                                            open_recording(import.path, import.reading), events);
                                      }),
                    std::back_inserter(warnings));
  write_tables(draft, info, source);
  describe_signal(draft, /*has_breaks=*/info.segments.size() > 1);
  Json manifest = sealed_manifest(draft);
  manifest["id"] = new_id();
  write_file(draft.extra(kManifestEnding), to_text(manifest));
  const std::map<fs::path, Json> originals = originals_of(name.study, import.path);

  StudyChange change(name.study, std::move(work));
  if (!import.may_repeat) require_new_samples(name.study, manifest["raw"]["eeg.eeg"], source);
  RunFiles files = free_run({name.study, name.subject, draft.entity("ses"), kImportedProtocol});
  move_run(change, draft, files);
  for (const auto& [path, checksum] : originals) change.add_to_inventory(path, checksum);
  Json classes = Json::object();
  for (const ClassRule& rule : rules) classes[rule.name] = describe_events(rule);
  change.log("import", {{"file", source}, {"as", files.stem.filename()}, {"classes", classes}});
  describe_coordinates(name.study);
  change.commit();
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
  const std::string source = fs::path(path).filename();
  const std::string bytes = read_file(path);
  StudyChange change(name.study);
  for (const StoredModel& own : stored_models(name.study, name.subject)) {
    if (text_in(own.training, "recipe") == recipe && read_file(own.path) == bytes)
      fail("{}: {} has this model already, as {}. Choose it under Train.", source, name.subject,
           own.path.stem().string());
  }
  std::string stored = store_model(change, name.subject, bytes, training);
  change.log("import",
             {{"file", source}, {"as", fmt::format("model {} of {}", stored, name.subject)}});
  change.commit();
  return stored;
}

}  // namespace ambula
