#include "ambula/session/pipeline.h"

#include "ambula/session/intake.h"
#include "guard_parts.inc"

namespace ambula {

struct Pipeline::Parts {
  Parts(PreparedRun& plan, Recorder& recorder, SharedController& shared)
      : controller(shared), intake(plan, recorder, shared) {}

  SharedController& controller;
  Intake intake;
  PipelineTotals totals;
};

Pipeline::Pipeline(PreparedRun& plan, Recorder& recorder, Guard& guard) {
  ControllerOptions rules = controller_options(plan);
  rules.safety = guard.parts_->options;
  guard.parts_->make_controller(rules, plan.model ? plan.model->recipe.classes.size() : 0);
  parts_ = std::make_unique<Parts>(plan, recorder, *guard.parts_->controller);
}

Pipeline::~Pipeline() = default;

void Pipeline::run(const std::atomic<bool>& should_end) {
  while (!should_end && parts_->intake.take_turn()) continue;
  parts_->totals = parts_->intake.totals();
}

void Pipeline::ask(OperatorRequest request) { parts_->intake.ask(request); }

void Pipeline::tune(const Tuning& tuning) { parts_->intake.ask(tuning); }

void Pipeline::leave_out(std::string channel) { parts_->intake.ask(LeaveOut{std::move(channel)}); }

RunProgress Pipeline::progress() const { return parts_->controller.state().progress; }

std::vector<TrialRecord> Pipeline::trials() const {
  return parts_->controller.inspect([](const Controller& run) { return run.engine().trials(); });
}

const PipelineTotals& Pipeline::totals() const { return parts_->totals; }

}  // namespace ambula
