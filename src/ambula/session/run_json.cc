#include "ambula/session/run_json.h"

namespace ambula {
namespace {

Json to_json(const DurationHistogram& ms) {
  return {{"p50", ms.quantile_ms(0.5)}, {"p99", ms.quantile_ms(0.99)}, {"max", ms.max_ms()}};
}

Json to_json(const Scores& scores) {
  Json json = Json::object();
  for (const Score& score : scores) {
    Json* place = &json;
    for (const std::string& part : score.path) place = &(*place)[part];
    *place = score.is_count ? Json(static_cast<size_t>(*score.value)) : or_null(score.value);
  }
  return json;
}

}  // namespace

Json to_json(const LoopSummary& loop) {
  return {{"control", to_json(loop.control)},
          {"decision_ms", to_json(loop.decision_ms)},
          {"n_decisions", loop.decision_ms.count()},
          {"n_artefact_decisions", loop.n_artefacts},
          {"n_invalid_samples", loop.n_invalid_samples}};
}

Json to_json(const RunSummary& summary) {
  const auto fault_json = [](const FaultRecord& record) {
    return Json{{"time_s", record.time_s},
                {"fault", to_string(record.fault)},
                {"detail", record.detail},
                {"message", advice_on(record.fault)}};
  };
  Json json = to_json(summary.totals.loop);
  json.update({{"recording", summary.recording},
               {"duration_s", summary.totals.loop.end_s},
               {"complete", summary.totals.is_complete},
               {"scores", to_json(summary.scores)},
               {"faults", list(summary.faults, fault_json)},
               {"ended_by_fault", summary.ended_by_fault},
               {"device_stands", summary.device_stands},
               {"latency_ms", to_json(summary.totals.latency_ms)},
               {"held_back_starts", summary.n_held_back},
               {"held_back_false_starts", summary.n_held_back_in_rest},
               {"lost_samples", summary.totals.n_lost_samples},
               {"tolerated_gaps", summary.totals.n_tolerated_gaps},
               {"simulated", summary.simulated},
               {"warnings", summary.warnings}});
  return json;
}

}  // namespace ambula
