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
#include "ambula/io/formats/mat_scope.h"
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
  const MatScope scope(read_whole_mat(path));
  std::vector<double> codes = scope.numbers({"classlabel", "true_y", "labels", "y"});
  if (codes.empty() && scope.entries().size() == 1)
    codes = scope.entries()[0].value.doubles(kMaxEvents);
  if (codes.empty()) fail("it holds no vector of labels. Save one alone, or name it 'classlabel'.");
  std::vector<std::string> labels;
  labels.reserve(codes.size());
  for (const double code : codes) labels.push_back(fmt::format("{}", code));
  return labels;
}

bool is_one_of(const std::string& cell, std::initializer_list<std::string_view> keys) {
  return std::ranges::count(keys, parse_heading(cell).key) > 0;
}

}  // namespace

std::optional<std::vector<std::string>> read_label_list(const std::string& path) {
  if (const InputFile file(path); is_matlab(file.read(0, std::min<uint64_t>(file.size(), 32))))
    return read_mat_labels(path);
  std::vector<std::string> labels;
  size_t n_rows = 0;
  std::optional<double> first_number;
  LineReader lines(path);
  while (const auto line = lines.next()) {
    if (is_comment_line(*line) || trim(*line).empty()) continue;
    std::string text(*line);
    std::erase_if(text, [](char c) { return c == '"' || c == '[' || c == ']'; });
    std::ranges::replace_if(text, [](char c) { return c == ';' || c == '\t'; }, ',');
    std::vector<std::string> cells = split(text, ',');
    std::erase(cells, "");
    if (cells.size() == 1 && parse_number(split_once(cells[0], ' ').first)) {
      cells = split(cells[0], ' ');
      std::erase(cells, "");
    }
    // A first column may number the rows, from 0 or 1, and then has no other use.
    if (cells.size() == 2 && n_rows <= 1 && !first_number &&
        parse_number(cells[0]).value_or(2) <= 1)
      first_number = parse_number(cells[0]).value_or(0) - n_rows;
    const bool is_numbering_heading =
        n_rows == 0 && cells.size() == 2 && is_one_of(cells[0], {"trial", "index", "id", "n"});
    if (is_numbering_heading ||
        (cells.size() == 2 && first_number && parse_number(cells[0]) == *first_number + n_rows))
      cells.erase(cells.begin());
    n_rows += cells.empty() ? 0 : 1;
    for (const std::string& cell : cells) labels.push_back(label_of(cell));
    if ((n_rows > 1 && labels.size() > n_rows) || labels.size() > kMaxEvents) return {};
  }
  if (labels.size() > 1 &&
      (is_one_of(labels[0], {"label", "labels", "class", "classes", "classlabel", "y", "target",
                             "trialtype", "condition"}) ||
       (!parse_number(labels[0]) && parse_number(labels[1]))))
    labels.erase(labels.begin());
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
