// A study is a BIDS-EEG folder. See docs/studies.md.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "ambula/io/recording.h"

namespace ambula {

inline constexpr int kStudyFormatVersion = 1;

struct RunName {
  std::string study;  // The folder.
  std::string subject;
  std::string session;  // Empty: today's date.
  std::string task;
};

// A run's files differ only in how their names end.
struct RunFiles {
  // From the path of a run's .vhdr.
  static RunFiles of(const std::string& header_path);

  std::string raw(std::string_view ending) const;    // Those that BIDS defines, such as "eeg.vhdr".
  std::string extra(std::string_view ending) const;  // Ambula's own, such as "log.tsv".

  std::string entity(std::string_view key) const;  // Such as "01" for "run". Empty if it has none.

  std::filesystem::path study;
  std::filesystem::path stem;  // From the study: sub-S/ses-D/eeg/sub-S_ses-D_task-T_run-NN
};

// The label without `entity` and a hyphen before it. An InputError names `flag` unless it is
// letters and digits.
std::string bids_label(std::string label, std::string_view entity, std::string_view flag);

// As YYYYMMDD.
std::string today();
// With its parents.
void make_folder(const std::filesystem::path& folder);
// Where Ambula keeps what is not of one run.
std::filesystem::path subject_extras(const std::string& study, const std::string& subject);
// Those that are listed or have runs.
std::vector<std::string> list_subjects(const std::string& study);

// Every run in the study, or those of one subject, by name.
std::vector<RunFiles> find_runs(const std::string& study, const std::string& subject = "");

// Creates the folder and its description where they are missing, and lists the subject. Gives a
// warning if the table of participants is in a form that cannot be added to.
std::vector<std::string> add_subject(const std::string& study, const std::string& subject);

// Takes the next free number, even if another process is doing the same, and writes the header and
// the descriptions. The samples, markers and events are the caller's.
RunFiles create_run(const RunName& name, const RecordingInfo& info);

}  // namespace ambula
