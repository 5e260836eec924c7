#include "ambula/session/run_journal.h"

#include <fmt/core.h>

#include "ambula/session/decision_table.h"

namespace ambula {

void RunJournal::write(const StepResult& step) {
  for (const Record& record : step.records) write(record);
  if (!step.decision || n_classes_ == 0) return;
  row_.clear();
  append_decision(*step.decision, n_classes_, row_);
  recorder_.add_decisions(row_);
}

void RunJournal::write(const Record& record) {
  using enum Record::Kind;
  const auto& [kind, time_s, what, name, detail, span] = record;
  if (kind == kSpanBegins) events_by_span_.push_back(recorder_.begin_event(time_s, detail));
  if (kind == kSpanEnds) recorder_.end_event(time_s, events_by_span_[span]);
  if (kind == kEvent || kind == kNoteAndEvent)
    recorder_.add_event({time_s, 0, what.empty() ? detail : fmt::format("{} {}", what, name)});
  if (kind == kNote || kind == kNoteAndEvent) {
    const char* colon = name.empty() || detail.empty() ? "" : ": ";
    recorder_.add_note({time_s, std::string(what), fmt::format("{}{}{}", name, colon, detail)});
  }
}

}  // namespace ambula
