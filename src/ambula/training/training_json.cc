#include "ambula/training/training_json.h"

#include "ambula/dataset/still_rest.h"
#include "ambula/decode/registry.h"
#include "ambula/training/verdict.h"
#include "ambula/training/walking_stage.h"

namespace ambula {

Json to_json(const SelfPacedScore& score) {
  // A rate or a share of no time at all was not measured.
  const auto over = [](double time_s, double value) { return time_s > 0 ? Json(value) : Json(); };
  return {{"move_spans", score.move_spans},
          {"hits", score.has_spans() ? Json(score.hits()) : Json()},
          {"false_starts", score.has_spans() ? Json(score.false_starts) : Json()},
          {"unlabelled_starts", score.unlabelled_starts},
          {"standing_rest_s", score.standing_rest_s},
          {"false_starts_per_min", over(score.standing_rest_s, score.false_starts_per_min())},
          {"median_latency_s", or_null(score.median_latency_s())},
          {"latencies_s", score.latencies_s},
          {"rest_moving_fraction",
           over(score.standing_rest_s + score.moving_rest_s, score.rest_moving_fraction())},
          {"move_moving_fraction",
           over(score.standing_move_s + score.moving_move_s, score.move_moving_fraction())},
          {"starts", score.starts()},
          {"repeated_starts", score.repeated_starts},
          {"moving_rest_s", score.moving_rest_s},
          {"moving_move_s", score.moving_move_s}};
}

Json to_json(const Validation& validation) {
  return {{"balanced_accuracy", validation.balanced_accuracy},
          {"auc", validation.auc},
          {"f1", validation.f1},
          {"trial_balanced_accuracy", validation.trial_balanced_accuracy},
          {"p_value", validation.p_value},
          {"above_chance", validation.above_chance()}};
}

Json to_json(const std::optional<Thresholds>& thresholds) {
  return thresholds ? Json{{"start", thresholds->start}, {"stop", thresholds->stop}} : Json();
}

Json to_json(const Dataset& data, const CrossValidation& result) {
  Json json = to_json(result.validation);
  json["uncorrected_p_value"] = result.uncorrected_p_value.value_or(result.validation.p_value);
  json["n_tried"] = result.n_tried;
  json["decoder"] = data.recipe.decoder;
  json["channels"] = data.recipe.signal.channels;
  json["n_windows"] = result.n_windows();
  json["window_s"] = result.window_s;
  json["adapts"] = data.recipe.control.adapts && decoder_type(data.spec.name).adapts;
  json["n_trials"] = data.trials.size();
  size_t label = 0;
  json["classes"] = list(data.recipe.classes, [&](const ClassRule& rule) {
    return Json{{"name", rule.name}, {"labels", rule.labels}, {"n_trials", data.n_trials(label++)}};
  });
  json["folds"] = list(result.folds, [](const FoldScore& fold) {
    return Json{{"held_out", fold.held_out},
                {"n_trials", fold.n_trials},
                {"n_windows", fold.n_windows},
                {"balanced_accuracy", fold.balanced_accuracy},
                {"auc", fold.auc},
                {"f1", fold.f1}};
  });
  if (const auto& timing = result.timing) {
    const auto point_json = [](const TriggerPoint& point) {
      return Json{{"log_odds", point.log_odds},
                  {"detections", point.detections},
                  {"false_assists", point.false_assists}};
    };
    json["readiness"] = {{"score", timing->score},
                         {"detection_s", or_null(timing->detection_s)},
                         {"chance_score", timing->chance_score},
                         {"chance_limit", timing->chance_limit},
                         {"movements", timing->n_movements},
                         {"detected", timing->n_detected},
                         {"false_triggers", timing->n_false_triggers},
                         {"false_triggers_per_min", timing->false_triggers_per_min},
                         {"curve", timing->curve},
                         {"trigger", timing->trigger ? point_json(*timing->trigger) : Json()},
                         {"trigger_curve", list(timing->trigger_curve, point_json)}};
  }
  if (data.motion) json["motion"] = to_json(*data.motion, *result.motion);
  json["left_out_channels"] = data.left_out_channels;
  json["causal"] = !data.recipe.signal.is_offline;
  json["simulated"] = data.simulated;
  json["warnings"] = data.warnings;
  for (const std::string& warning : result.warnings) json["warnings"].push_back(warning);
  return json;
}

Json to_json(const ExpectedControl& expected) {
  Json json = to_json(expected.score);
  json["hit_fraction"] = expected.score.hit_fraction();
  json["max_false_starts_per_min"] = expected.max_false_starts_per_min;
  json["false_starts_interval_per_min"] = or_null(expected.false_starts_interval());
  json["budget"] = expected.verdict();
  return json;
}

Json to_json(const Dataset& data, const TrainSummary& summary) {
  Json json = to_json(data, summary.cross_validation);
  json["fit_seconds"] = summary.fit_seconds;
  if (summary.n_epochs > 0) {
    json["epochs"] = summary.n_epochs;
    json["windows_per_second"] = summary.windows_per_second;
  }
  if (const std::optional<DecisionTime>& time = summary.decision_time) {
    json["decision_ms"] = {{"p50", 1000 * time->median_s}, {"p95", 1000 * time->slow_s}};
    json["keeps_up"] = time->keeps_up;
  }
  json["features"] = summary.model.decoder()->features();
  json["thresholds"] = to_json(summary.model.thresholds);
  json["integrator"] =
      kIntegratorNames[static_cast<size_t>(summary.model.recipe.control.integrator.kind)];
  json["follows_rest"] = summary.model.recipe.control.integrator.follows_rest;
  json["still_rest_s"] = still_rest_s(data);
  json["warm_start_auc"] = or_null(summary.warm_start_auc);
  json["stop_test"] = Json();
  if (const std::optional<StopTest>& test = summary.stop_test) {
    json["stop_test"] = {{"rests", test->n_rests},
                         {"stopped", test->n_stopped},
                         {"walks", test->n_walks},
                         {"held", test->n_held},
                         {"passed", test->has_passed}};
  }
  json["walks_in_words"] = describe_walks(summary);
  const TrainingVerdict verdict = judge_training(data, summary);
  json["verdict"] = {{"ready", verdict.is_ready()},
                     {"next_step", to_string(verdict.next_step)},
                     {"text", verdict.text},
                     {"more_trials", or_null(verdict.n_more_trials)}};
  json["expected_control"] = summary.expected_control ? to_json(*summary.expected_control) : Json();
  return json;
}

}  // namespace ambula
