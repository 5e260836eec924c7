#include "ambula/analysis/inputs.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/table.h"
#include "ambula/session/run_log.h"

namespace ambula {
namespace {

namespace fs = std::filesystem;

bool has_bids_name(const fs::path& path) {
  constexpr std::array kExtensions{".vhdr", ".edf", ".bdf", ".set", ".gdf"};
  return path.filename().string().starts_with("sub-") && path.stem().string().ends_with("_eeg") &&
         std::ranges::count(kExtensions, lower_case(path.extension().string())) > 0;
}

// Files that differ only in format are one run. The BrainVision file is preferred, since that is
// the one that Ambula wrote.
std::vector<fs::path> runs_below(const fs::path& folder) {
  std::map<fs::path, fs::path> by_stem;
  std::error_code error;
  constexpr auto kOptions = fs::directory_options::skip_permission_denied;
  for (auto entry = fs::recursive_directory_iterator(folder, kOptions, error);
       entry != fs::end(entry); entry.increment(error)) {
    fs::path path = entry->path();
    if (path.filename() == "derivatives" || path.filename() == "sourcedata")
      entry.disable_recursion_pending();
    if (!has_bids_name(path)) continue;
    fs::path& chosen = by_stem[fs::path(path).replace_extension()];
    if (chosen.extension() != ".vhdr") chosen = std::move(path);
  }
  if (by_stem.empty())
    fail(
        "{}: it holds no run named as in a study, such as sub-01_task-walk_eeg.edf. Give the "
        "recordings themselves.",
        folder.string());
  return each(by_stem, [](const auto& entry) { return entry.second; });
}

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

// The table may hold no numbers, so its header is recognised by the column participant_id alone.
TableLayout participants_layout(const std::string& path) {
  LineReader lines(path);
  std::vector<std::string_view> cells;
  for (auto line = lines.next(); line; line = lines.next()) {
    for (const char delimiter : {'\t', ';', ','}) {
      std::string text(*line);
      split_cells(text, delimiter, cells);
      TableLayout layout{.delimiter = delimiter, .has_header = true};
      layout.headings = each(cells, parse_heading);
      layout.n_lines_before_data = lines.line_number();
      if (layout.find({"participantid"})) return layout;
    }
  }
  fail("{}: it has no column participant_id. Name the people's column so.", path);
}

void add_participants(const std::string& path, Participants& participants) {
  const TableLayout layout = participants_layout(path);
  const size_t id = *layout.find({"participantid"});
  Participants found;
  for (TableReader table(path, layout, id + 1); table.next();) {
    std::string person(table.text(id));
    if (lower_case(person).starts_with("sub-")) person.erase(0, 4);
    if (found.contains(person)) table.refuse(id, "is listed twice. Keep one of the rows.");
    auto& columns = found[person];
    for (size_t column = 0; column < layout.headings.size(); ++column) {
      if (column != id && !is_missing_value(table.text(column)))
        columns[lower_case(layout.headings[column].name)] = table.text(column);
    }
  }
  participants.merge(found);
}

// Days are sorted by when they began, and then by label. Shorter labels come first, so that 2
// precedes 10.
void put_in_order(std::vector<RunInput>& runs) {
  std::map<std::pair<std::string, std::string>, double> day_began_s;
  for (const RunInput& run : runs) {
    double& began_s = day_began_s[{run.person, run.day}];
    if (began_s == 0 || (run.started_s > 0 && run.started_s < began_s)) began_s = run.started_s;
  }
  std::ranges::stable_sort(runs, {}, [&](const RunInput& run) {
    return std::tuple(run.person, day_began_s[{run.person, run.day}], run.day.size(), run.day,
                      run.started_s);
  });
}

}  // namespace

Inputs find_inputs(std::span<const std::string> paths, std::span<const ReadOptions> readings) {
  Inputs inputs;
  std::set<fs::path> seen;
  for (size_t i = 0; i < paths.size(); ++i) {
    std::error_code error;
    const bool is_folder = fs::is_directory(paths[i], error);
    const ReadOptions reading = readings.empty() ? ReadOptions{} : readings[i];
    if (is_folder && !reading.events_path.empty())
      fail("{} is for one recording, and {} is a folder. Give the recordings themselves.",
           setting("events"), paths[i]);
    if (!is_folder && is_benchmark_table(paths[i])) {
      inputs.benchmarks.push_back(paths[i]);
      continue;
    }
    for (const fs::path& path :
         is_folder ? runs_below(paths[i]) : std::vector<fs::path>{paths[i]}) {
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
