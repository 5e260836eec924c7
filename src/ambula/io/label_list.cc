#include "ambula/io/label_list.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/io/event_labels.h"
#include "ambula/io/events_table.h"
#include "ambula/io/formats/eeglab.h"
#include "ambula/io/formats/mat_file.h"
#include "ambula/io/limits.h"
#include "ambula/io/table_layout.h"

namespace ambula {
namespace {

// GDF's codes from the first to the second are the cues of classes, and the third is a cue whose
// class is kept secret.
constexpr double kFirstGdfCue = 769;
constexpr double kLastGdfCue = 780;
constexpr double kUnknownGdfCue = 783;
constexpr size_t kMaxLabelsInMessage = 12;

std::vector<std::string> read_mat_labels(const std::string& path) {
  std::vector<std::vector<double>> vectors;
  for (const auto& [name, value] : read_whole_mat(path, {})) {
    if (value.size() > 1 && (value.n_rows() == 1 || value.n_rows() == value.size()))
      vectors.push_back(value.doubles(kMaxEvents));
  }
  if (vectors.size() != 1 || vectors[0].empty())
    fail("it holds {} vectors. Save the one with the labels alone.", vectors.size());
  std::vector<std::string> labels;
  for (const double code : vectors[0]) labels.push_back(fmt::format("{}", code));
  return labels;
}

bool is_heading(const std::string& cell) {
  constexpr auto kKeys =
      std::to_array<std::string_view>({"label", "labels", "class", "classes", "classlabel", "y",
                                       "target", "trialtype", "condition"});
  return std::ranges::count(kKeys, parse_heading(cell).key) > 0;
}

}  // namespace

std::optional<std::vector<std::string>> read_label_list(const std::string& path) {
  if (const InputFile file(path); is_matlab(file.read(0, std::min<uint64_t>(file.size(), 32))))
    return read_mat_labels(path);
  std::vector<std::string> labels;
  size_t n_rows = 0;
  LineReader lines(path);
  while (const auto line = lines.next()) {
    if (is_comment_line(*line) || trim(*line).empty()) continue;
    std::string text(*line);
    std::erase(text, '"');
    std::ranges::replace_if(text, [](char c) { return c == ';' || c == '\t'; }, ',');
    std::vector<std::string> cells = split(text, ',');
    std::erase(cells, "");
    if (cells.size() == 1 && parse_number(split_once(cells[0], ' ').first)) {
      cells = split(cells[0], ' ');
      std::erase(cells, "");
    }
    n_rows += cells.empty() ? 0 : 1;
    for (const std::string& cell : cells) labels.push_back(label_of(cell));
    if ((n_rows > 1 && labels.size() > n_rows) || labels.size() > kMaxEvents) return {};
  }
  if (!labels.empty() && is_heading(labels[0])) labels.erase(labels.begin());
  // Labels repeat, where a row of headings or a column of times does not.
  std::vector<std::string> sorted = labels;
  std::ranges::sort(sorted);
  if (std::ranges::adjacent_find(sorted) == sorted.end()) return {};
  return labels;
}

std::string label_cues(std::span<const std::string> labels, std::vector<Event>& events) {
  std::erase_if(events, [](const Event& event) { return std::isnan(event.onset_s); });
  std::ranges::stable_sort(events, {}, &Event::onset_s);
  std::vector<Event*> all;
  std::vector<Event*> gdf_cues;
  std::map<std::string, std::vector<Event*>> by_label;
  for (Event& event : events) {
    if (is_note_on_signal(event.label)) continue;
    all.push_back(&event);
    by_label[event.label].push_back(&event);
    const double code = parse_number(event.label.substr(event.label.find('/') + 1)).value_or(0);
    if ((code >= kFirstGdfCue && code <= kLastGdfCue) || code == kUnknownGdfCue)
      gdf_cues.push_back(&event);
  }
  std::vector<std::pair<std::string, std::vector<Event*>>> fitting;
  std::vector<std::string> counts;
  for (const auto& [label, cues] : by_label) {
    counts.push_back(fmt::format("{} ({})", label, cues.size()));
    if (cues.size() == labels.size()) fitting.emplace_back("events '" + label + "'", cues);
  }
  if (all.size() == labels.size()) fitting = {{"events", all}};
  if (gdf_cues.size() == labels.size()) fitting = {{"cues", gdf_cues}};
  if (fitting.size() != 1) {
    fail(
        "it lists {} labels without times, and {} kind of event in the recording is that many: {}. "
        "Give a table with the columns onset and label.",
        labels.size(), fitting.empty() ? "no" : "more than one",
        counts.empty() ? "it has none" : name_some(counts, kMaxLabelsInMessage));
  }
  for (size_t i = 0; i < labels.size(); ++i) fitting[0].second[i]->label = labels[i];
  return fmt::format("The list's {} labels go to the recording's {}, in order.", labels.size(),
                     fitting[0].first);
}

}  // namespace ambula
