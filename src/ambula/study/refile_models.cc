#include "ambula/study/refile_models.h"

#include <algorithm>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/change_log.h"
#include "ambula/io/run_manifest.h"
#include "ambula/model/model.h"
#include "ambula/platform/filesystem.h"
#include "ambula/session/model_participants.h"
#include "ambula/session/run_log.h"
#include "ambula/study/stored_models.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// Maps the old path in the study of a run's header, or of a model, to the new one.
using NewPaths = std::map<std::string, std::string>;

// A run's log names another participant's model as in "P01's 002-auto".
constexpr std::string_view kOwnerMark = "'s ";

std::string header_in_study(const RunFiles& run) { return RunFiles{"", run.stem}.raw("eeg.vhdr"); }

std::string model_in_study(const std::string& subject, const std::string& name) {
  return models_folder("", subject) / (name + ".model");
}

std::optional<Model> model_if_readable(const std::string& path) {
  try {
    return load_model(path);
  } catch (const InputError&) {
    return {};
  }
}

std::vector<std::string> training_runs(const StoredModel& model) {
  std::vector<std::string> runs;
  for (const Json& run : model.training.value("runs", Json::array())) {
    if (run.is_string()) runs.push_back(run);
  }
  return runs;
}

// Models of earlier releases are in order only among one person's. To join two people's, each gets
// the time of the last run that it learned from.
void add_times(const std::string& study, std::vector<StoredModel>& models) {
  double latest_s = 0;
  for (StoredModel& model : models) {
    if (const Json own = model.training.value(kStoredAtField, Json()); own.is_number()) {
      latest_s = own;
      continue;
    }
    for (const std::string& run : training_runs(model))
      latest_s = std::max(latest_s, logged_run(RunFiles::of(fs::path(study) / run)).started_s);
    model.training[kStoredAtField] = latest_s;
  }
}

// The model itself keeps the runs' old names, so its record also says whose it is.
void follow_paths(const NewPaths& paths, StoredModel& model) {
  if (const auto from = paths.find(text_in(model.training, "from")); from != paths.end())
    model.training["from"] = from->second;
  const std::vector<std::string> before = training_runs(model);
  std::vector<std::string> runs = before;
  std::set<std::string> participants;
  for (std::string& run : runs) {
    if (paths.contains(run)) run = paths.at(run);
    participants.insert(bids_entity(run, "sub"));
  }
  participants.erase("");
  if (runs != before) model.training.update({{"runs", runs}, {"participants", participants}});
}

// An imported model has no runs here, and only the names in it say whose it is.
void follow_code(const Refiling& refiling, StoredModel& stored) {
  if (!refiling.is_of_all() || !training_runs(stored).empty()) return;
  const std::optional<Model> model = model_if_readable(stored.path);
  if (!model) return;
  std::vector<std::string> participants = participants_of(*model, stored.path);
  std::ranges::replace(participants, refiling.subject, refiling.to_subject);
  stored.training["participants"] = participants;
}

// Another person's model, or one from outside the study, may have the name of one of this person's.
bool has_used(const RunFiles& run, const std::string& model_path) {
  const std::optional<Model> used = model_if_readable(run.extra("model.safetensors"));
  const std::optional<Model> named = model_if_readable(model_path);
  return used && named ? identity_of(*used) == identity_of(*named) : fs::exists(model_path);
}

void rename_model_in_log(StudyChange& change, const RunFiles& run, const NewPaths& paths) {
  const std::vector<Note> log = read_log(run);
  const auto note = std::ranges::find(log, "model", &Note::what);
  if (note == log.end()) return;
  const size_t mark = note->detail.find(kOwnerMark);
  const std::string model = mark == std::string::npos
                                ? model_in_study(run.entity("sub"), note->detail)
                                : model_in_study(note->detail.substr(0, mark),
                                                 note->detail.substr(mark + kOwnerMark.size()));
  const auto after = [&](const std::string& path) -> fs::path {
    return paths.contains(path) ? paths.at(path) : path;
  };
  const std::string header = header_in_study(run);
  if ((!paths.contains(model) && !paths.contains(header)) || !has_used(run, run.study / model))
    return;
  const std::string owner = bids_entity(after(model).parent_path().parent_path(), "sub");
  const std::string name = after(model).stem();
  replace_in_run(
      change, run, run.extra("log.tsv"), "\tmodel\t" + note->detail + "\n",
      fmt::format("\tmodel\t{}\n", owner == bids_entity(after(header), "sub")
                                       ? name
                                       : fmt::format("{}{}{}", owner, kOwnerMark, name)));
}

// The old code keeps them too, since it may have other runs with the same model.
void copy_thresholds(StudyChange& change, const Refiling& refiling,
                     const std::vector<std::string>& model_paths) {
  std::set<std::string> identities;
  for (const std::string& path : model_paths) {
    if (const std::optional<Model> model = model_if_readable(path))
      identities.insert(identity_of(*model));
  }
  const std::vector<Json> changes = read_changes(change.study());
  for (const std::string& identity : identities) {
    const auto kept_for = [&](const std::string& subject) {
      return change_in_force(changes, "thresholds", subject,
                             [&](const Json& one) { return text_in(one, "model") == identity; });
    };
    if (const Json kept = kept_for(refiling.subject);
        !kept.is_null() && kept_for(refiling.to_subject).is_null())
      change.log("thresholds", {{"subject", refiling.to_subject},
                                {"model", identity},
                                {"thresholds", kept.value("thresholds", Json::object())}});
  }
}

bool goes_along(const StoredModel& model, const Refiling& refiling, const NewPaths& paths) {
  if (refiling.is_of_all()) return true;
  if (!refiling.session.empty()) return text_in(model.training, "session") == refiling.session;
  const std::vector<std::string> runs = training_runs(model);
  return !runs.empty() &&
         std::ranges::all_of(runs, [&](const std::string& run) { return paths.contains(run); });
}

}  // namespace

void refile_models(StudyChange& change, const Refiling& refiling,
                   const std::vector<MovedRun>& runs) {
  const std::string& study = change.study();
  const bool changes_person = refiling.to_subject != refiling.subject;
  NewPaths paths;
  std::vector<std::string> moved_models;
  for (const auto& [from, to] : runs) {
    paths[header_in_study(from)] = header_in_study(to);
    moved_models.push_back(from.extra("model.safetensors"));
  }
  std::map<std::string, std::vector<StoredModel>> models;
  std::map<fs::path, Json> records_before;
  for (const std::string& subject : list_subjects(study)) {
    models[subject] = stored_models(study, subject);
    for (const StoredModel& model : models[subject]) records_before[model.path] = model.training;
  }
  if (changes_person && !models[refiling.to_subject].empty()) {
    add_times(study, models[refiling.subject]);
    add_times(study, models[refiling.to_subject]);
  }
  size_t number = next_model_number(study, refiling.to_subject);
  for (StoredModel& model : models[refiling.subject]) {
    if (!goes_along(model, refiling, paths)) continue;
    if (!refiling.to_session.empty()) model.training["session"] = refiling.to_session;
    if (!changes_person) continue;
    follow_code(refiling, model);
    const std::string name = model.path.stem();
    paths[model_in_study(refiling.subject, name)] = model_in_study(
        refiling.to_subject, fmt::format("{:03}-{}", number++, split_once(name, '-').second));
    moved_models.push_back(model.path);
  }
  for (auto& [subject, own] : models) {
    for (StoredModel& model : own) {
      follow_paths(paths, model);
      if (model.training != records_before[model.path])
        change.write(model.record(), to_text(model.training));
      const auto to = paths.find(model_in_study(subject, model.path.stem()));
      if (to == paths.end()) continue;
      const StoredModel moved{fs::path(study) / to->second};
      change.move(model.path, moved.path);
      change.move(model.record(), moved.record());
    }
  }
  if (!changes_person) return;
  // The log of a run that is under way is open, and must not be replaced.
  std::set<fs::path> under_way;
  for (const RunFiles& run : runs_under_way(study)) under_way.insert(run.stem);
  for (const RunFiles& run : find_runs(study)) {
    if (!under_way.contains(run.stem)) rename_model_in_log(change, run, paths);
  }
  if (!refiling.is_of_all()) copy_thresholds(change, refiling, moved_models);
}

}  // namespace ambula
