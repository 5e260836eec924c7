#include "ambula/session/therapy_log.h"

#include <algorithm>
#include <utility>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/loop/step.h"

namespace ambula {
namespace {

// A crash can cut a log's last line short.
std::optional<CuedFinding> finding_named(const std::string& word) {
  const size_t finding = place_of(kFindingNames, word);
  if (finding == kFindingNames.size()) return {};
  return static_cast<CuedFinding>(finding);
}

std::optional<CuedTrialRecord> trial_in(const Note& note) {
  const std::vector<std::string> words = split(note.detail, ' ');
  if (note.what != kCuedTrialNote || words.size() != 4) return {};
  const std::optional<double> onset_s = parse_number(words[0]);
  const std::optional<double> decided_s = parse_number(words[1]);
  const std::optional<CuedFinding> finding = finding_named(words[3]);
  if (!onset_s || !decided_s || !finding) return {};
  return CuedTrialRecord{.onset_s = *onset_s,
                         .is_catch = words[2] == "catch",
                         .finding = *finding,
                         .decided_s = *decided_s,
                         .shown_s = *decided_s};
}

}  // namespace

std::vector<CuedTrialRecord> cued_trials_in(std::span<const Note> log) {
  std::vector<CuedTrialRecord> trials;
  bool is_sham = false;
  size_t n_done = 0;
  for (const Note& note : log) {
    is_sham |= note.what == kShamNote;
    if (note.what == kTrialsDoneNote)
      n_done = std::clamp<double>(parse_number(note.detail).value_or(0), n_done, UINT32_MAX);
    if (std::optional<CuedTrialRecord> trial = trial_in(note)) {
      trial->place = n_done;
      // The run may have ended before its own decoder's finding was noted.
      if (is_sham) trial->shown = std::exchange(trial->finding, CuedFinding::kUnjudged);
      trials.push_back(*trial);
    }
    if (trials.empty()) continue;
    if (note.what == "command" && note.detail != to_string(Command::kStop))
      trials.back().has_moved = true;
    if (note.what != kOwnFindingNote) continue;
    const auto [decided_s, finding] = split_once(note.detail, ' ');
    trials.back().decided_s = parse_number(decided_s).value_or(0);
    trials.back().finding = finding_named(finding).value_or(CuedFinding::kUnjudged);
  }
  return trials;
}

}  // namespace ambula
