#include "ambula/session/therapy_log.h"

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/loop/step.h"

namespace ambula {

std::vector<CuedTrialRecord> cued_trials_in(std::span<const Note> log) {
  std::vector<CuedTrialRecord> trials;
  for (const Note& note : log) {
    if (note.what == "command" && note.detail != to_string(Command::kStop) && !trials.empty())
      trials.back().has_moved = true;
    if (note.what != kCuedTrialNote) continue;
    // A crash can cut the last line short.
    const std::vector<std::string> words = split(note.detail, ' ');
    if (words.size() != 4) continue;
    const std::optional<double> onset_s = parse_number(words[0]);
    const std::optional<double> decided_s = parse_number(words[1]);
    const size_t finding = place_of(kFindingNames, words[3]);
    if (onset_s && decided_s && finding < kFindingNames.size())
      trials.push_back(
          {*onset_s, words[2] == "catch", static_cast<CuedFinding>(finding), *decided_s});
  }
  return trials;
}

}  // namespace ambula
