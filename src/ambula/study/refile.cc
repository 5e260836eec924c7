#include "ambula/study/refile.h"

#include <algorithm>
#include <map>
#include <set>

#include "ambula/analysis/participants.h"
#include "ambula/analysis/questionnaires.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/change_log.h"
#include "ambula/io/study_lock.h"
#include "ambula/session/run_log.h"
#include "ambula/study/groups.h"
#include "ambula/study/stored_models.h"

namespace ambula {
namespace {

namespace fs = std::filesystem;

// Maps the old name of a run or a model, as other files have it, to the new one.
using Renames = std::map<std::string, std::string>;

std::string replaced(std::string text, const std::string& old_part, const std::string& new_part) {
  for (size_t at = text.find(old_part); at != std::string::npos;
       at = text.find(old_part, at + new_part.size()))
    text.replace(at, old_part.size(), new_part);
  return text;
}

std::vector<fs::path> files_of(const RunFiles& run) {
  std::vector<fs::path> paths;
  const std::string beginning = run.stem.filename().string() + "_";
  for (const fs::path stem : {run.raw(""), run.extra("")}) {
    std::error_code error;
    for (const fs::path& path : fs::directory_iterator(stem.parent_path(), error)) {
      if (path.filename().string().starts_with(beginning)) paths.push_back(path);
    }
  }
  // The header makes it a run, so it is the last to come and the first to go.
  std::ranges::partition(paths, [](const fs::path& path) { return path.extension() != ".vhdr"; });
  return paths;
}

void remove_scan(const RunFiles& run) {
  const fs::path table =
      (run.study / run.stem).parent_path().parent_path() /
      fmt::format("sub-{}_ses-{}_scans.tsv", run.entity("sub"), run.entity("ses"));
  if (!fs::exists(table)) return;
  const StudyLock lock(run.study);
  std::vector<std::string> rows = split(trim(read_file(table)), '\n');
  std::erase_if(rows, [&](const std::string& row) {
    return row.starts_with(fmt::format("eeg/{}_", run.stem.filename().string()));
  });
  rows.size() > 1 ? write_file(table, join(rows, "\n") + "\n") : void(fs::remove(table));
}

void move_run(const RunFiles& run, const RunFiles& to, const Renames& models) {
  const std::vector<fs::path> paths = files_of(run);
  const std::string name = run.stem.filename();
  for (const fs::path& path : paths) {
    const std::string ending = path.filename().string().substr(name.size() + 1);
    const std::string target = path == run.raw(ending) ? to.raw(ending) : to.extra(ending);
    if (ending == "eeg.vhdr" || ending == "eeg.vmrk") {
      write_file(target, replaced(read_file(path), name, to.stem.filename()));
    } else if (ending == "summary.json") {
      write_file(target, replaced(read_file(path), run.stem, to.stem));
    } else if (const auto model = models.find(model_name_of(run));
               ending == "log.tsv" && model != models.end()) {
      write_file(target, replaced(read_file(path), "\tmodel\t" + model->first + "\n",
                                  "\tmodel\t" + model->second + "\n"));
    } else {
      std::error_code error;
      fs::create_hard_link(path, target, error);
      if (error) fs::copy_file(path, target);
    }
  }
  log_change(run.study, "move_run", {{"run", name}, {"to", to.stem.filename()}});
  for (auto path = paths.rbegin(); path != paths.rend(); ++path) fs::remove(*path);
  remove_scan(run);
}

bool covers(const Refiling& refiling, const std::string& session) {
  return refiling.session.empty() || session == refiling.session;
}

std::string new_session(const Refiling& refiling, const std::string& session) {
  return refiling.session.empty() ? session : refiling.to_session;
}

// Points a model's record at the runs' new names. The model itself still has the old ones, so the
// record also says whose it is.
void follow_runs(const Renames& runs, Json& training) {
  if (!training.value("runs", Json()).is_array() || training["runs"].empty()) return;
  std::set<std::string> participants;
  for (Json& run : training["runs"]) {
    if (const auto found = runs.find(run); found != runs.end()) run = found->second;
    participants.insert(bids_entity(run.get<std::string>(), "sub"));
  }
  participants.erase("");
  training["participants"] = participants;
}

// Returns the models' new names.
Renames move_models(const std::string& study, const Refiling& refiling, const Renames& runs) {
  Renames names;
  for (auto [path, training] : stored_models(study, refiling.subject)) {
    const fs::path record = fs::path(path).replace_extension(".json");
    const std::string session = training.value("session", "");
    follow_runs(runs, training);
    if (covers(refiling, session)) training["session"] = new_session(refiling, session);
    if (!covers(refiling, session) || refiling.to_subject == refiling.subject) {
      write_file(record, to_text(training));
      continue;
    }
    names[path.stem()] = store_model(study, refiling.to_subject, read_file(path), training);
    fs::remove(path);
    fs::remove(record);
  }
  return names;
}

void move_answers(const std::string& study, const Refiling& refiling) {
  for (ScoredAnswers scored : load_answers(study, refiling.subject)) {
    if (!covers(refiling, scored.answers.session)) continue;
    scored.answers.session = new_session(refiling, scored.answers.session);
    store_answers(study, refiling.to_subject, scored.answers);
    withdraw_answers(study, refiling.subject, scored.entry);
  }
}

void move_groups(const std::string& study, const Refiling& refiling) {
  for (const auto& [session, cells] : read_sessions(study, refiling.subject)) {
    if (!covers(refiling, session) || !cells.contains("group")) continue;
    set_session_group(study, refiling.subject, session, "");
    set_session_group(study, refiling.to_subject, new_session(refiling, session),
                      cells.at("group"));
  }
  const fs::path table = sessions_table(study, refiling.subject);
  if (!refiling.session.empty() || !fs::exists(table)) return;
  make_folder(subject_extras(study, refiling.subject));
  fs::rename(table, subject_extras(study, refiling.subject) / table.filename());
}

void remove_empty_folders(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(fs::symlink_status(folder, error))) return;
  for (const fs::path& inner : fs::directory_iterator(folder, error)) remove_empty_folders(inner);
  fs::remove(folder, error);  // This fails unless it is empty.
}

// What is left of the old code, such as its last report, is kept with the new one.
void retire_code(const std::string& study, const Refiling& refiling) {
  const std::string row = merge_participant_rows(study, refiling.subject, refiling.to_subject);
  fs::path kept;
  for (int number = 1; kept.empty() || fs::exists(kept); ++number)
    kept = subject_extras(study, refiling.to_subject) /
           fmt::format("from-{}-{}", refiling.subject, number);
  make_folder(kept.parent_path());
  make_folder(subject_extras(study, refiling.subject));
  fs::rename(subject_extras(study, refiling.subject), kept);
  write_file(kept / "participants-row.tsv", row + "\n");
}

void validate(const std::string& study, Refiling& refiling) {
  refiling.to_subject = bids_label(refiling.to_subject, "sub", "The right code");
  if (std::ranges::count(list_subjects(study), refiling.subject) == 0)
    fail("The study has no participant '{}'. Load the page again.", refiling.subject);
  if (refiling.session.empty() && !refiling.to_session.empty())
    fail("Only one session can get a new label. Choose which.");
  refiling.to_session = refiling.to_session.empty()
                            ? refiling.session
                            : bids_label(refiling.to_session, "ses", "The right session");
  if (refiling.to_subject == refiling.subject && refiling.to_session == refiling.session)
    fail("It is filed there already. Give another code or session.");
}

}  // namespace

std::vector<std::string> refile(const std::string& study, Refiling refiling) {
  validate(study, refiling);
  std::vector<LoggedRun> runs = runs_in_order(study, refiling.subject);
  std::erase_if(runs,
                [&](const LoggedRun& run) { return !covers(refiling, run.files.entity("ses")); });
  if (runs.empty() && !refiling.session.empty())
    fail("{} has no run in session {}. Choose another.", refiling.subject, refiling.session);
  add_subject(study, refiling.to_subject);
  log_change(study, "refile",
             {{"subject", refiling.subject},
              {"session", refiling.session},
              {"to_subject", refiling.to_subject},
              {"to_session", refiling.to_session}});
  std::vector<RunFiles> targets;
  Renames headers;
  for (const LoggedRun& run : runs) {
    targets.push_back(
        claim_run({study, refiling.to_subject, new_session(refiling, run.files.entity("ses")),
                   run.files.entity("task")}));
    headers[RunFiles{"", run.files.stem}.raw("eeg.vhdr")] =
        RunFiles{"", targets.back().stem}.raw("eeg.vhdr");
  }
  const Renames models = move_models(study, refiling, headers);
  for (size_t i = 0; i < runs.size(); ++i) move_run(runs[i].files, targets[i], models);
  move_answers(study, refiling);
  move_groups(study, refiling);

  const fs::path folder = fs::path(study) / ("sub-" + refiling.subject);
  remove_empty_folders(folder);
  remove_empty_folders(subject_extras(study, refiling.subject));
  if (!refiling.session.empty()) return {};
  if (fs::exists(folder))
    return {
        fmt::format("The folder sub-{} still holds files of other programs. Move those by hand.",
                    refiling.subject)};
  retire_code(study, refiling);
  return {};
}

}  // namespace ambula
