#include "ambula/session/run_log.h"

#include <algorithm>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/design/controlled_trial.h"
#include "ambula/platform/file.h"
#include "ambula/platform/filesystem.h"

namespace ambula {

std::vector<Note> read_whole_log(const RunFiles& files) {
  std::vector<Note> notes;
  if (std::error_code error; !filesystem::is_regular_file(files.extra("log.tsv"), error))
    return notes;
  for (const std::string& line : split(read_file(files.extra("log.tsv")), '\n')) {
    std::vector<std::string> cells = split(line, '\t');
    cells.resize(3);
    if (const auto time_s = parse_number(cells[0])) notes.push_back({*time_s, cells[1], cells[2]});
  }
  return notes;
}

std::vector<Note> read_log(const RunFiles& files) {
  std::vector<Note> notes = read_whole_log(files);
  if (std::ranges::count(notes, kBlindedNote, &Note::what) > 0 &&
      !has_been_unblinded(files.study, files.entity("sub")))
    std::erase_if(notes, [](const Note& note) { return note.what.starts_with("sealed_"); });
  return notes;
}

LoggedRun logged_run(const RunFiles& files) {
  LoggedRun run{files, files.entity("task")};
  const std::vector<Note> notes = read_whole_log(files);
  // A run that has just begun has not yet written its first notes, and must still count as the
  // last.
  if (notes.empty()) {
    const platform::FileStatus log = platform::file_status(files.extra("log.tsv"));
    if (log.kind != platform::FileKind::kMissing)
      run.started_s = static_cast<double>(log.modified_unix_s + 1);
  }
  for (const Note& note : notes) {
    if (note.what == "protocol") run.protocol = note.detail;
    if (note.what == "started") run.started_s = parse_number(note.detail).value_or(0);
  }
  return run;
}

std::string model_name_of(const RunFiles& files) {
  namespace fs = filesystem;
  for (const Note& note : read_whole_log(files)) {
    if (note.what == "model") return note.detail;
  }
  std::error_code error;
  const std::string own = files.extra("model.safetensors");
  if (!fs::is_regular_file(own, error)) return "";
  for (const fs::path& path :
       fs::directory_iterator(subject_extras(files.study, files.entity("sub")) / "models", error)) {
    if (fs::file_size(path, error) == fs::file_size(own) && read_file(path) == read_file(own))
      return path.stem();
  }
  return "";
}

std::vector<LoggedRun> runs_in_order(const std::string& study, const std::string& subject) {
  std::vector<LoggedRun> runs = each(find_runs(study, subject), logged_run);
  std::ranges::stable_sort(runs, {}, &LoggedRun::started_s);
  return runs;
}

}  // namespace ambula
