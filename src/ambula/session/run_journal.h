#pragma once

#include <string>
#include <vector>

#include "ambula/loop/step.h"
#include "ambula/session/recorder.h"

namespace ambula {

// Passes each step's records and decision on to the recorder.
class RunJournal {
 public:
  // `recorder` must outlive this. With no classes, as in a run without a model, decisions are
  // dropped.
  RunJournal(Recorder& recorder, size_t n_classes) : recorder_(recorder), n_classes_(n_classes) {}

  void write(const StepResult& step);

 private:
  void write(const Record& record);

  Recorder& recorder_;
  size_t n_classes_;
  std::vector<size_t> events_by_span_;
  std::string row_;
};

}  // namespace ambula
