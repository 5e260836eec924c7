#include "ambula/analysis/inputs.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "ambula/analysis/participants.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/table.h"
#include "ambula/platform/filesystem.h"
#include "ambula/session/session_order.h"

namespace ambula {
namespace {

namespace fs = filesystem;

RunInput run_input_for(const fs::path& path, const ReadOptions& reading) {
  RunInput run{.path = path, .name = path.filename(), .reading = reading};
  if (!has_bids_name(path)) return run;
  const LoggedRun logged =
      logged_run(RunFiles::of(fs::absolute(path).lexically_normal().replace_extension(".vhdr")));
  run.files = logged.files;
  run.name = logged.files.stem.filename();
  run.person = logged.files.entity("sub");
  run.day = logged.files.entity("ses");
  run.protocol = logged.protocol;
  run.started_s = logged.started_s;
  return run;
}

bool is_benchmark_table(const std::string& path) {
  try {
    const TableLayout layout = read_layout(path);
    return layout.find({"decoder"}) && layout.find({"balancedaccuracy"});
  } catch (const InputError&) {
    return false;
  }
}

void put_in_order(std::vector<RunInput>& runs) {
  std::map<std::string, std::vector<LoggedRun>> by_person;
  for (const RunInput& run : runs) {
    if (run.files) by_person[run.person].push_back({*run.files, run.protocol, run.started_s});
  }
  std::map<std::string, std::vector<std::string>> days;
  for (const auto& [person, own] : by_person) days[person] = sessions_in_order(own);
  std::ranges::stable_sort(runs, {}, [&](const RunInput& run) {
    return std::tuple(run.person, place_of(days[run.person], run.day), run.started_s);
  });
}

}  // namespace

Inputs find_inputs(std::span<const std::string> paths, std::span<const ReadOptions> readings) {
  Inputs inputs;
  std::set<fs::path> seen;
  for (size_t i = 0; i < paths.size(); ++i) {
    std::error_code error;
    const bool is_folder = fs::is_directory(paths[i], error);
    inputs.has_folder |= is_folder;
    const ReadOptions reading = readings.empty() ? ReadOptions{} : readings[i];
    if (is_folder && !reading.events_path.empty())
      fail("{} is for one recording, and {} is a folder. Give the recordings themselves.",
           setting("events"), paths[i]);
    if (!is_folder && is_benchmark_table(paths[i])) {
      inputs.benchmarks.push_back(paths[i]);
      continue;
    }
    for (const fs::path path : find_recordings(paths[i], reading.runs, inputs.excluded)) {
      if (seen.insert(fs::weakly_canonical(path, error)).second)
        inputs.runs.push_back(run_input_for(path, reading));
    }
  }
  put_in_order(inputs.runs);
  for (const RunInput& run : inputs.runs) {
    if (!run.files) continue;
    const fs::path table = run.files->study / "participants.tsv";
    try {
      if (seen.insert(table).second && fs::exists(table))
        with_context(table, [&] { add_participants(table, inputs.participants); });
    } catch (const InputError& error) {
      inputs.warnings.push_back(std::string("The groups are unknown. ") + error.what());
    }
  }
  return inputs;
}

}  // namespace ambula
