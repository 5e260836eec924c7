// What guard.cc and pipeline.cc share. It is not installed.
#pragma once

#include "ambula/core/clock.h"
#include "ambula/loop/shared_controller.h"
#include "ambula/session/guard.h"
#include "ambula/session/motion_tally.h"
#include "ambula/session/run_journal.h"

namespace ambula {

struct Guard::Parts {
  // A controller gets its rules when it is made, so set_policy() and a Pipeline each make it anew.
  void make_controller(const ControllerOptions& rules, size_t n_classes) {
    journal.emplace(recorder, n_classes);
    controller.emplace(device, rules, steady_s, [this](const StepResult& step) {
      journal->write(step);
      tally.add(step);
    });
  }

  template <typename Look>
  auto tallied(const Look& look) const {
    return controller->inspect([&](const Controller&) { return look(tally); });
  }

  Device& device;
  Recorder& recorder;
  GuardOptions options;
  std::optional<RunJournal> journal;
  MotionTally tally;
  std::optional<SharedController> controller;
};

}  // namespace ambula
