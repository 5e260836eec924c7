#include "ambula/study/refile.h"

#include <algorithm>
#include <set>

#include "ambula/analysis/stored_answers.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/design/controlled_trial.h"
#include "ambula/io/change_log.h"
#include "ambula/io/letter_case.h"
#include "ambula/io/run_manifest.h"
#include "ambula/io/study_layout.h"
#include "ambula/platform/filesystem.h"
#include "ambula/session/run_log.h"
#include "ambula/study/former_codes.h"
#include "ambula/study/groups.h"
#include "ambula/study/records.h"
#include "ambula/study/refile_models.h"
#include "ambula/study/stored_models.h"

namespace ambula {
namespace {

namespace fs = filesystem;

// Whether it covers the record with this identity, given `wanted`, its own field for that kind.
bool covers(const Refiling& refiling, const std::string& session, const std::string& wanted = "",
            const std::string& id = "") {
  if (refiling.is_of_one_record()) return !wanted.empty() && wanted == id;
  return refiling.session.empty() || session == refiling.session;
}

std::string new_session(const Refiling& refiling, const std::string& session) {
  return refiling.to_session.empty() ? session : refiling.to_session;
}

// Returns the session of the one record that it names.
std::string session_of_record(const std::string& study, Refiling& refiling) {
  if (!refiling.rating.empty())
    return find_answers(study, refiling.subject, refiling.rating).answers.session;
  if (!refiling.note.empty()) return find_note(study, refiling.subject, refiling.note).session;
  const RunFiles run = find_run(study, refiling.run, refiling.subject);
  refiling.run = run.stem.filename();
  return run.entity("ses");
}

void require_known_or_confirmed(const std::vector<std::string>& subjects,
                                const Refiling& refiling) {
  if (refiling.is_new || std::ranges::count(subjects, refiling.to_subject) > 0) return;
  for (const std::string& other : subjects) {
    // A code that goes may well look like its correction.
    if (codes_look_alike(other, refiling.to_subject) &&
        (other != refiling.subject || !refiling.is_of_all()))
      fail("The study has {} already. Use that code, or confirm that {} is another person.", other,
           refiling.to_subject);
  }
}

void require_same_arms(const std::string& study, const Refiling& refiling) {
  const std::optional<ControlledTrial> trial = read_trial(study);
  const Enrolment* from = trial ? trial->find(refiling.subject) : nullptr;
  const Enrolment* to = trial ? trial->find(refiling.to_subject) : nullptr;
  if (from == nullptr || to == nullptr) return;
  if (refiling.is_of_all())
    fail(
        "{} and {} are both enrolled in the trial, and each has an arm. Withdraw the one that is a "
        "mistake, and correct its sessions one by one.",
        from->subject, to->subject);
  if (from->is_blinded && !to->is_blinded && refiling.rating.empty() && refiling.note.empty())
    fail("Under {0}, a run would show the arm of {1}. Exclude it until {1} is unblinded.",
         to->subject, from->subject);
}

void validate(const std::string& study, Refiling& refiling) {
  refiling.to_subject = bids_label(refiling.to_subject, "sub", "The right code");
  const std::vector<std::string> subjects = list_subjects(study);
  if (std::ranges::count(subjects, refiling.subject) == 0)
    fail("The study has no participant '{}'. Load the page again.", refiling.subject);
  if (std::ranges::count_if(
          std::array{refiling.session, refiling.run, refiling.rating, refiling.note},
          [](const std::string& part) { return !part.empty(); }) > 1)
    fail("Correct one session, run, rating or note at a time.");
  if (refiling.is_of_all() && !refiling.to_session.empty())
    fail("Only one session can get a new label. Choose which.");
  const std::string session =
      refiling.is_of_one_record() ? session_of_record(study, refiling) : refiling.session;
  refiling.to_session = refiling.to_session.empty()
                            ? session
                            : bids_label(refiling.to_session, "ses", "The right session");
  if (refiling.to_subject == refiling.subject && refiling.to_session == session)
    fail("It is filed there already. Give another code or session.");
  if (!refiling.session.empty() && !refiling.is_session_open &&
      std::ranges::count(sessions_of(study, refiling.subject), session) == 0)
    fail("{} has nothing in session {}. Choose another.", refiling.subject, session);
  require_distinct_code(study, refiling.to_subject);
  require_known_or_confirmed(subjects, refiling);
  require_same_arms(study, refiling);
  for (const RunFiles& run : runs_under_way(study)) {
    if (run.entity("sub") == refiling.subject || run.entity("sub") == refiling.to_subject)
      fail("{} is being recorded. Correct this when that run has ended.", run.entity("sub"));
  }
}

void refile_runs(StudyChange& change, const Refiling& refiling) {
  std::vector<MovedRun> runs;
  std::set<fs::path> taken;
  for (const LoggedRun& run : runs_in_order(change.study(), refiling.subject)) {
    const RunFiles& files = run.files;
    if (!covers(refiling, files.entity("ses"), refiling.run, files.stem.filename())) continue;
    runs.push_back(
        {files, free_run({change.study(), refiling.to_subject,
                          new_session(refiling, files.entity("ses")), files.entity("task")},
                         taken)});
    taken.insert(runs.back().to.stem);
  }
  refile_models(change, refiling, runs);
  for (const auto& [from, to] : runs) {
    move_run(change, from, to);
    change.log("move_run", {{"run", from.stem.filename()}, {"to", to.stem.filename()}});
  }
}

void refile_ratings_and_note(StudyChange& change, const Refiling& refiling) {
  Json entry{{"subject", refiling.subject},
             {"to_subject", refiling.to_subject},
             {"to_session", refiling.to_session}};
  for (const StoredAnswers& stored : stored_answers(change.study(), refiling.subject)) {
    const std::string& session = stored.answers.session;
    if (!covers(refiling, session, refiling.rating, stored.id)) continue;
    move_answers(change, refiling.subject, stored, refiling.to_subject,
                 new_session(refiling, session));
    if (refiling.rating.empty()) continue;
    entry.update({{"rating", stored.id}, {"questionnaire", stored.answers.questionnaire}});
    change.log("move_rating", entry);
  }
  if (refiling.note.empty()) return;
  entry["note"] = refiling.note;
  change.log("move_note", entry);
}

void refile_session_rows(StudyChange& change, const Refiling& refiling,
                         std::vector<std::string>& warnings) {
  for (const std::string& name : session_rows(change, refiling.subject).names()) {
    const std::string session = split_once(name, '-').second;
    if (!covers(refiling, session)) continue;
    NamedRows from = session_rows(change, refiling.subject);
    const NamedRows::Cells cells = from.cells(name);
    const std::string group = from.cell(name, "group");
    from.remove(name);
    NamedRows to = session_rows(change, refiling.to_subject);
    const std::string label = new_session(refiling, session);
    to.fill("ses-" + label, cells);
    if (const std::string kept = to.cell("ses-" + label, "group"); !group.empty() && kept != group)
      warnings.push_back(fmt::format("Session {} of {} keeps its group {}, and not {}.", label,
                                     refiling.to_subject, kept, group));
  }
}

// The group and the language were entered for the person who sat there, so they go with a session.
void hand_on_person(StudyChange& change, const Refiling& refiling,
                    std::vector<std::string>& warnings) {
  NamedRows table = participant_rows(change);
  const std::string& to = refiling.to_subject;
  const bool is_known = table.has("sub-" + to);
  table.add("sub-" + to);
  if (refiling.is_of_one_record() && is_known) return;
  const std::string group = table.cell("sub-" + refiling.subject, "group");
  const std::string own = table.cell("sub-" + to, "group");
  if (!group.empty() && own.empty()) {
    table.set("sub-" + to, "group", group);
    if (!refiling.is_of_all()) {
      change.log("group", {{"subject", to}, {"group", group}, {"was", "n/a"}});
      if (is_known)
        warnings.push_back(fmt::format("{} had no group, and is now in {}.", to, group));
    }
  } else if (!group.empty() && own != group) {
    warnings.push_back(fmt::format("{} stays in the group {}, and not {}.", to, own, group));
  }
  auto languages = read_records(change.study()).languages;
  if (!refiling.is_of_all() && languages.contains(refiling.subject) && !languages.contains(to))
    change.log("language", {{"subject", to}, {"language", languages[refiling.subject]}});
}

std::vector<fs::path> files_left_in(const StudyChange& change, const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder, error)) {
    if (!fs::is_directory(entry.symlink_status()) && !change.takes_away(entry))
      paths.push_back(entry);
  }
  return paths;
}

// What is left of the old code, such as its last report, is kept with the new one.
void retire_code(StudyChange& change, const Refiling& refiling,
                 std::vector<std::string>& warnings) {
  const std::string& study = change.study();
  fs::path kept;
  for (int number = 1; kept.empty() || is_taken(kept); ++number)
    kept = subject_extras(study, refiling.to_subject) / fmt::format("former-code-{}", number);
  const fs::path extras = subject_extras(study, refiling.subject);
  for (const fs::path& path : files_left_in(change, extras))
    change.move(path, kept / path.lexically_relative(extras));
  NamedRows table = participant_rows(change);
  const NamedRows::Cells cells = table.cells("sub-" + refiling.subject);
  NamedRows(change, kept / "participants-row.tsv", "participant_id")
      .fill("sub-" + refiling.subject, cells);
  table.fill("sub-" + refiling.to_subject, cells);
  table.remove("sub-" + refiling.subject);
  if (!files_left_in(change, fs::path(study) / ("sub-" + refiling.subject)).empty())
    warnings.push_back(
        fmt::format("The folder sub-{} still holds files of other programs. Move those by hand.",
                    refiling.subject));
}

Json entry_for(const Refiling& refiling) {
  Json entry{{"subject", refiling.subject},
             {"session", refiling.session},
             {"to_subject", refiling.to_subject},
             {"to_session", refiling.to_session}};
  if (refiling.is_name) entry["is_name"] = true;
  return entry;
}

}  // namespace

std::vector<std::string> sessions_of(const std::string& study, const std::string& subject) {
  std::set<std::string> sessions;
  for (const RunFiles& run : find_runs(study, subject)) sessions.insert(run.entity("ses"));
  for (const StoredAnswers& stored : stored_answers(study, subject))
    sessions.insert(stored.answers.session);
  for (const StoredModel& model : stored_models(study, subject))
    sessions.insert(text_in(model.training, "session"));
  for (const StudyNote& note : read_records(study).notes) {
    if (note.subject == subject) sessions.insert(note.session);
  }
  for (const auto& [session, group] : read_session_groups(study, subject)) sessions.insert(session);
  sessions.erase("");
  return {sessions.begin(), sessions.end()};
}

Refiled refile(const std::string& study, Refiling refiling) {
  StudyChange change(study);
  validate(study, refiling);
  const bool changes_person = refiling.to_subject != refiling.subject;
  // A name must not stay behind as a participant with nothing.
  const bool is_last_of_a_name =
      changes_person && !refiling.session.empty() &&
      (refiling.is_name || is_surely_a_name(refiling.subject)) &&
      std::ranges::all_of(sessions_of(study, refiling.subject),
                          [&](const std::string& session) { return session == refiling.session; });
  if (refiling.is_name && !refiling.is_of_all() && !is_last_of_a_name)
    fail("{} has more than this. To be rid of that code, correct all sessions.", refiling.subject);
  Refiled refiled{.is_code_retired = refiling.is_of_all() || is_last_of_a_name};
  if (!refiling.is_of_one_record()) change.log("refile", entry_for(refiling));
  refile_runs(change, refiling);
  refile_ratings_and_note(change, refiling);
  refile_session_rows(change, refiling, refiled.warnings);
  if (changes_person) hand_on_person(change, refiling, refiled.warnings);
  if (is_last_of_a_name)
    change.log("refile", entry_for({.subject = refiling.subject,
                                    .to_subject = refiling.to_subject,
                                    .is_name = refiling.is_name}));
  if (refiled.is_code_retired) retire_code(change, refiling, refiled.warnings);
  change.commit();
  return refiled;
}

}  // namespace ambula
