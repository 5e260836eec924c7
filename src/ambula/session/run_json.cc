#include "ambula/session/run_json.h"

#include <algorithm>

#include "ambula/protocol/contingency.h"

namespace ambula {
namespace {

Json to_json(const DurationHistogram& ms) {
  return {{"p50", ms.quantile_ms(0.5)}, {"p99", ms.quantile_ms(0.99)}, {"max", ms.max_ms()}};
}

// STOP is no failure of the run, though it latches as a fault does.
bool ended_after_stop(const RunSummary& summary) {
  const auto is_stop = [](const FaultRecord& record) {
    return record.fault == Fault::kEmergencyStop;
  };
  return summary.ended_by_fault &&
         std::ranges::all_of(std::span(summary.faults).subspan(summary.first_latched), is_stop);
}

}  // namespace

Json to_json(const Scores& scores) {
  Json json = Json::object();
  for (const Score& score : scores) {
    Json* place = &json;
    for (const std::string& part : score.path) place = &(*place)[part];
    *place = score.is_count ? Json(static_cast<size_t>(*score.value)) : or_null(score.value);
  }
  return json;
}

Json to_json(const TrialCounts& counts) {
  const std::optional<Contingency> contingency = contingency_of(counts);
  const auto figure = [&](double Contingency::* member) {
    return contingency ? Json(*contingency.*member) : Json();
  };
  return {{"attempts", counts.n_attempts},
          {"detections", counts.n_detected},
          {"catch_trials", counts.n_catches},
          {"false_detections", counts.n_false},
          {"helped", counts.n_helped},
          {"unjudged_trials", counts.n_unjudged},
          {"artefact_trials", counts.n_artefacts},
          {"contingency", figure(&Contingency::value)},
          {"contingency_low", figure(&Contingency::low)},
          {"contingency_high", figure(&Contingency::high)},
          {"above_chance", contingency && contingency->is_above_chance()},
          {"in_words", describe_contingency(counts)}};
}

Json to_json(const Dose& dose) {
  return {{"starts", dose.starts},
          {"moving_s", dose.moving_s},
          {"distance_m", or_null(dose.distance_m)},
          {"longest_walk_s", dose.longest_walk_s},
          {"unwanted_starts", dose.unwanted_starts},
          {"unwanted_moving_s", dose.unwanted_moving_s}};
}

Json to_json(const LoopSummary& loop) {
  return {{"control", to_json(loop.control)},
          {"dose", to_json(loop.dose)},
          {"dose_in_words", describe_dose(loop.dose, &loop.control)},
          {"decision_ms", to_json(loop.decision_ms)},
          {"n_decisions", loop.decision_ms.count()},
          {"n_artefact_decisions", loop.n_artefacts},
          {"n_invalid_samples", loop.n_invalid_samples}};
}

Json to_json(const RunSummary& summary) {
  const auto fault_json = [](const FaultRecord& record) {
    return Json{{"time_s", record.time_s},
                {"fault", to_string(record.fault)},
                {"title", title_of(record.fault)},
                {"detail", record.detail},
                {"message", advice_on(record.fault)}};
  };
  Json json = to_json(summary.totals.loop);
  // After a choice the device may follow the cue, so the choices do not account for its starts.
  if (json["scores"] = to_json(summary.scores); json["scores"].contains("hits"))
    json["dose_in_words"] = describe_dose(summary.totals.loop.dose, nullptr);
  json.update({{"recording", summary.recording},
               {"duration_s", summary.totals.loop.end_s},
               {"complete", summary.totals.is_complete},
               {"faults", list(summary.faults, fault_json)},
               {"ended_by_fault", summary.ended_by_fault},
               {"ended_after_stop", ended_after_stop(summary)},
               {"device_stands", summary.device_stands},
               {"latency_ms", to_json(summary.totals.latency_ms)},
               {"held_back_starts", summary.n_held_back},
               {"held_back_false_starts", summary.n_held_back_in_rest},
               {"lost_samples", summary.totals.n_lost_samples},
               {"tolerated_gaps", summary.totals.n_tolerated_gaps},
               {"moved_nobody", summary.moved_nobody},
               {"simulated", summary.simulated},
               {"warnings", summary.warnings}});
  if (summary.therapy) json["therapy"] = to_json(*summary.therapy);
  return json;
}

Dose dose_from_json(const Json& json) {
  Dose dose{.starts = json.at("starts"),
            .moving_s = json.at("moving_s"),
            .longest_walk_s = json.at("longest_walk_s"),
            .unwanted_starts = json.at("unwanted_starts"),
            .unwanted_moving_s = json.at("unwanted_moving_s")};
  if (json.at("distance_m").is_number()) dose.distance_m = json["distance_m"].get<double>();
  return dose;
}

std::optional<SelfPacedScore> control_from_json(const Json& json, const Dose& dose) {
  if (json.at("hits").is_null()) return {};
  SelfPacedScore score{.move_spans = json.at("move_spans"),
                       .latencies_s = json.at("latencies_s"),
                       .false_starts = json.at("false_starts"),
                       .unlabelled_starts = json.at("unlabelled_starts"),
                       .standing_rest_s = json.at("standing_rest_s")};
  if (json.contains("moving_rest_s")) {
    score.repeated_starts = json.at("repeated_starts");
    score.moving_rest_s = json["moving_rest_s"];
    score.moving_move_s = json.at("moving_move_s");
  } else {
    // Movement between the cues was not stored, so it counts as asked for.
    const double share = json.at("rest_moving_fraction");
    score.repeated_starts = dose.starts - std::min(score.starts(), dose.starts);
    score.moving_rest_s = share < 1 ? score.standing_rest_s * share / (1 - share) : dose.moving_s;
    score.moving_move_s = dose.moving_s - score.moving_rest_s;
  }
  return score.has_spans() ? std::optional(score) : std::nullopt;
}

}  // namespace ambula
