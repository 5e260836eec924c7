#include "ambula/session/yoke.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/table.h"
#include "ambula/loop/step.h"
#include "ambula/session/resume.h"
#include "ambula/session/therapy_log.h"
#include "ambula/therapy/cued_trial.h"
#include "ambula/therapy/learning.h"

namespace ambula {
namespace {

// Its detail is "attempt|catch FINDING BAR BAR ...".
constexpr const char* kShownTrialNote = "sealed_trial";

struct Bar {
  double time_s = 0;
  double height = 0;
};

std::string detail_of(std::span<const Note> log, std::string_view what) {
  const auto note = std::ranges::find(log, what, &Note::what);
  return note == log.end() ? "" : note->detail;
}

std::vector<Bar> read_bars(const RunFiles& files) {
  const std::string path = files.extra("decisions.tsv");
  const TableLayout layout = read_layout(path);
  const std::optional<size_t> evidence = layout.find({"evidence"});
  if (!evidence) fail("{}: it has no column 'evidence'. Restore it.", path);
  TableReader table(path, layout, *evidence + 1);
  std::vector<Bar> bars;
  while (table.next()) bars.push_back({table.number(0), table.number(*evidence)});
  return bars;
}

// A look's bar stands until the next look, so it is read halfway between them. The last one is gone
// by then, and so keeps the height before it unless it fills.
ShownTrial as_shown(const CuedTrialRecord& trial, std::span<const Bar> bars) {
  using enum CuedFinding;
  ShownTrial shown{trial.is_catch, trial.shown.value_or(trial.finding)};
  const bool is_void = shown.finding == kDetected && !trial.is_catch && !trial.has_moved;
  if (is_void || shown.finding == kArtefact) shown.finding = kNotDetected;
  double height = kRestingBar;
  for (size_t look = 0; look < kLooks; ++look) {
    const double halfway_s = time_of_look_s(look) + kLookIntervalS / 2;
    const bool is_over = halfway_s > trial.shown_s;
    if (is_over && shown.finding == kDetected) break;
    const auto next = std::ranges::upper_bound(bars, trial.onset_s + halfway_s, {}, &Bar::time_s);
    if (!is_over && next != bars.begin() && std::prev(next)->height < 1)
      height = std::max(std::prev(next)->height, 0.0);
    shown.bars.push_back(height);
  }
  shown.bars.resize(std::min(shown.bars.size(), kLooks - (shown.finding == kDetected ? 1 : 0)));
  if (shown.finding == kDetected) shown.bars.push_back(1);
  return shown;
}

// A trial that was interrupted and repeated counts once: as the try that moved, or else the last.
void add_trials(const RunFiles& files, std::span<const Note> log, std::vector<ShownTrial>& trials) {
  const std::vector<Bar> bars = read_bars(files);
  bool has_moved = false;
  for (const CuedTrialRecord& trial : cued_trials_in(log)) {
    if (trial.place > trials.size())
      fail("its trial {} is missing. Choose a run that is whole.", trials.size() + 1);
    const bool is_repeat = trial.place < trials.size();
    if (is_repeat && has_moved) continue;
    trials.resize(trial.place + 1);
    trials.back() = as_shown(trial, bars);
    has_moved = trial.has_moved;
  }
}

std::string describe(const ShownTrial& trial) {
  std::string text = fmt::format("{} {}", trial.is_catch ? "catch" : "attempt",
                                 kFindingNames[static_cast<size_t>(trial.finding)]);
  for (const double bar : trial.bars) text += fmt::format(" {}", bar);
  return text;
}

ShownTrial shown_trial_in(const Note& note) {
  const std::vector<std::string> words = split(note.detail, ' ');
  const size_t finding = words.size() < 3 ? 0 : place_of(kFindingNames, words[1]);
  if (finding == 0 || finding >= kFindingNames.size() || words.size() > 2 + kLooks)
    fail("The earlier run's log is damaged. Begin a new run.");
  ShownTrial trial{words[0] == "catch", static_cast<CuedFinding>(finding)};
  for (const std::string& word : std::span(words).subspan(2))
    trial.bars.push_back(parse_number(word).value_or(0));
  return trial;
}

uint64_t seed_in(const std::string& text) {
  return static_cast<uint64_t>(std::clamp<double>(parse_number(text).value_or(0), 0, UINT32_MAX));
}

}  // namespace

PartnersRun read_partners_run(const RunFiles& files) {
  const std::vector<Note> log = read_whole_log(files);
  if (detail_of(log, kTherapyNote).empty())
    fail("it is no run of therapy in a study's folder. Give the .vhdr that such a run printed.");
  const std::string seed = detail_of(log, "seed");
  PartnersRun run{.yoke = {yoke_in(log).value_or(Yoke{seed_in(seed)}).seed},
                  .protocol_text = read_file(files.extra("protocol.toml")),
                  .is_simulated = detail_of(log, kTherapyNote) == "simulated"};
  for (const Note& note : log) {
    if (note.what == "option") run.settings.push_back(note.detail);
  }
  if (!detail_of(log, kResumesNote).empty()) {
    for (const LoggedRun& earlier : runs_in_order(files.study, files.entity("sub"))) {
      if (earlier.files.stem == files.stem) break;
      const std::vector<Note> part = read_whole_log(earlier.files);
      if (detail_of(part, "seed") == seed) add_trials(earlier.files, part, run.yoke.trials);
    }
  }
  add_trials(files, log, run.yoke.trials);
  if (run.yoke.trials.empty()) fail("it has no trial. Give another run.");
  return run;
}

std::vector<bool> order_of_catches(const Protocol& protocol, uint64_t seed) {
  std::vector<bool> are_catches;
  for (const TrialKind* kind : schedule(protocol, seed)) {
    const auto cue = std::ranges::find_if(kind->phases, &Phase::is_therapy);
    const size_t n_cues = std::ranges::count_if(kind->phases, &Phase::is_therapy);
    if (n_cues != (kind->name.empty() ? 0 : 1) || protocol.n_repeats > 0)
      fail("A sham needs a protocol of therapy with one cue in each trial, and no repeats.");
    if (n_cues == 1) are_catches.push_back(cue->wanted == kRestClass);
  }
  return are_catches;
}

Yoke blank_yoke(const Protocol& protocol, uint64_t seed, const TherapyModel& model) {
  return {seed, missed_trials(order_of_catches(protocol, seed), n_catches_until_judged(model))};
}

Yoke draw_yoke(const Protocol& protocol, uint64_t seed, const TherapyModel& model,
               const ShamOptions& options) {
  Random random(seed, kShamStream);
  Yoke yoke = blank_yoke(protocol, seed, model);
  draw_findings(options, model.max_false_detections, random, yoke.trials);
  return yoke;
}

std::vector<Note> notes_on(const Yoke& yoke, const std::string& origin) {
  std::vector<Note> notes{{0, kShamNote, fmt::format("{} {}", yoke.seed, origin)}};
  for (const ShownTrial& trial : yoke.trials)
    notes.push_back({0, kShownTrialNote, describe(trial)});
  return notes;
}

std::optional<Yoke> yoke_in(std::span<const Note> log) {
  const std::string sham = detail_of(log, kShamNote);
  if (sham.empty()) return {};
  Yoke yoke{seed_in(split_once(sham, ' ').first)};
  for (const Note& note : log) {
    if (note.what == kShownTrialNote) yoke.trials.push_back(shown_trial_in(note));
  }
  return yoke;
}

}  // namespace ambula
