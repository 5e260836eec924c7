// A study is a BIDS-EEG folder. See docs/studies.md.
#pragma once

#include <string>
#include <vector>

#include "ambula/io/recording.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

inline constexpr int kStudyFormatVersion = 1;

struct RunName {
  std::string study;  // This is the study's folder.
  std::string subject;
  std::string session;  // If this is empty, today's date is used.
  std::string task;
};

// A run's files differ only in how their names end.
struct RunFiles {
  // Returns the files of the run whose .vhdr is at `header_path`.
  static RunFiles of(const std::string& header_path);

  // Returns the path of a file that BIDS defines, for an ending such as "eeg.vhdr".
  std::string raw(std::string_view ending) const;
  // Returns the path of a file under derivatives/ambula, for an ending such as "log.tsv".
  std::string extra(std::string_view ending) const;

  // Returns the value of a BIDS entity, such as "01" for "run", or "" if the name lacks it.
  std::string entity(std::string_view key) const;

  filesystem::path study;
  // The stem is relative to `study`: sub-S/ses-D/eeg/sub-S_ses-D_task-T_run-NN.
  filesystem::path stem;
};

// Returns `label` without a leading "ENTITY-", so "sub-P01" gives "P01". Throws an InputError that
// names `flag` unless the rest is 1 to 40 ASCII letters and digits. A session may also be a date
// such as 2026-12-19, which gives 20261219.
std::string bids_label(std::string label, std::string_view entity, std::string_view flag);

// Returns the local date as YYYYMMDD.
std::string today();
// Creates a folder and any missing parents. Throws an InputError if it cannot.
void make_folder(const filesystem::path& folder);
// Returns the subject's folder under derivatives/ambula, for files that belong to no single run.
filesystem::path subject_extras(const std::string& study, const std::string& subject);
// Returns the sorted labels, without "sub-", of the subjects that are in participants.tsv or have
// runs.
std::vector<std::string> list_subjects(const std::string& study);

// Returns a subject of the study whose code differs from `subject` only as a slip would: in letter
// case, in leading zeros, or in the letter O for 0. It is empty if there is none, or if `subject`
// itself is in the study.
std::string similar_subject(const std::string& study, const std::string& subject);

// Returns every run in the study, or those of one subject, sorted by path. A folder that does not
// exist has none.
std::vector<RunFiles> find_runs(const std::string& study, const std::string& subject = "");

// Creates the study's folder and description if they are missing, and adds the subject to
// participants.tsv. Returns a warning if that table is in a form that cannot be added to, and one
// if similar_subject() finds another. Several
// threads or processes may call this at once.
std::vector<std::string> add_subject(const std::string& study, const std::string& subject);

// Claims the lowest free run number, even if another process is doing the same, and writes the
// run's eeg.vhdr, eeg.json and channels.tsv. The caller writes the samples, markers and events.
// Throws an InputError if a file cannot be written.
RunFiles create_run(const RunName& name, const RecordingInfo& info);
// Only claims the number, by an empty eeg.vhdr, and lists the run in its session's scans.tsv.
RunFiles claim_run(const RunName& name);
// Writes the run's eeg.json and channels.tsv.
void describe_run_files(const RunFiles& files, const std::string& task, const RecordingInfo& info);

// Sets a channel's status to bad in the run's channels.tsv. It does nothing if the run lacks it.
void mark_bad_channel(const RunFiles& files, const std::string& channel);

}  // namespace ambula
