#include "ambula/server/run_feed.h"

#include "ambula/server/views.h"
#include "ambula/session/run_json.h"

namespace ambula::server {
namespace {

constexpr double kSummaryPeriodS = 1;
constexpr size_t kNotesShown = 8;

Json note_json(const Note& note) {
  return {{"time_s", note.time_s},
          {"what", note.what},
          {"detail", note.detail},
          {"in_words", note.what == "fault" ? logged_fault_in_words(note.detail) : note.detail}};
}

}  // namespace

Json RunFeed::view(const LiveRun& run, size_t number, double clock_s) {
  Json view = run_view(run);
  const std::scoped_lock lock(mutex_);
  if (kept_.number != number) kept_ = {.number = number};
  if (!kept_.is_final &&
      (view["ended"] == true || clock_s - kept_.summarised_s > kSummaryPeriodS)) {
    kept_.is_final = view["ended"];
    kept_.summary = to_json(run.summary());
    kept_.summary["recording"] = RunFiles{"", run.plan().files.stem}.raw("eeg.vhdr");
    kept_.summarised_s = clock_s;
  }
  for (const Note& note : run.notes(kept_.n_notes_read)) {
    ++kept_.n_notes_read;
    if (is_for_operator(note) && note.what != "phase") kept_.notes.push_back(note);
    if (kept_.notes.size() > kNotesShown) kept_.notes.pop_front();
  }
  view.update(
      {{"number", number}, {"summary", kept_.summary}, {"notes", list(kept_.notes, note_json)}});
  return view;
}

}  // namespace ambula::server
