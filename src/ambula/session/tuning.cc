#include "ambula/session/tuning.h"

#include <algorithm>

#include "ambula/control/stopping.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"

namespace ambula {
namespace {

// The operator may tune within these limits, which the messages of validate() repeat.
constexpr double kLeastStopThreshold = 0.01;
constexpr double kLeastSpeed = 0.25;
constexpr double kMostSpeed = 4;

}  // namespace

void validate(const Tuning& tuning, const Model& model, const Protocol& protocol) {
  const auto [start, stop] = tuning.thresholds;
  if (!(stop >= kLeastStopThreshold && stop < start && start <= 1))
    fail(
        "The stop threshold must be at least 0.01, and below the start threshold, which is at most "
        "1.");
  if (!std::ranges::all_of(tuning.class_thresholds,
                           [](double value) { return value > 0.5 && value <= 1; }))
    fail("A class's threshold must be above 0.5, and at most 1.");
  if (!(tuning.speed >= kLeastSpeed && tuning.speed <= kMostSpeed))
    fail("The speed must be from 0.25 to 4.");
  const auto why = why_it_cannot_stop(model.recipe.control.integrator.faster(tuning.speed), stop);
  if (why && std::ranges::any_of(protocol.phases(), &Phase::is_control)) fail("{}", *why);
}

Tuning with_settings(Tuning tuning, std::span<const std::string> settings, const Model& model) {
  const std::array<std::string, 5> names{"start", "stop", "speed",
                                         lower_case(model.recipe.classes.front().name),
                                         lower_case(model.recipe.classes.back().name)};
  const std::array values{&tuning.thresholds.start, &tuning.thresholds.stop, &tuning.speed,
                          tuning.class_thresholds.data(), &tuning.class_thresholds[1]};
  for (const std::string& assignment : settings) {
    const auto [name, text] = split_once(assignment, '=');
    const auto* const found = std::ranges::find(names, lower_case(trim(name)));
    const std::optional<double> value = parse_number(text);
    if (found == names.end() || !value)
      fail("{}: write NAME=NUMBER, with one of: {}.", setting("threshold", assignment),
           join(names));
    *values[found - names.begin()] = *value;
  }
  return tuning;
}

void set_thresholds(const Tuning& tuning, Model& model) {
  if (model.thresholds) model.thresholds = tuning.thresholds;
  Recipe& recipe = model.recipe;
  recipe.control.class_thresholds[lower_case(recipe.classes.front().name)] =
      tuning.class_thresholds[0];
  recipe.control.class_thresholds[lower_case(recipe.classes.back().name)] =
      tuning.class_thresholds[1];
}

void keep_tuning(const std::string& study, const std::string& subject, const Model& model,
                 const Tuning& tuning) {
  log_change(study, "thresholds",
             {{"subject", subject},
              {"model", identity_of(model)},
              {"thresholds",
               {{"start", tuning.thresholds.start},
                {"stop", tuning.thresholds.stop},
                {"first_class", tuning.class_thresholds[0]},
                {"last_class", tuning.class_thresholds[1]},
                {"speed", tuning.speed}}}});
}

std::optional<Tuning> kept_tuning(const std::string& study, const std::string& subject,
                                  const Model& model) {
  const std::string identity = identity_of(model);
  const Json kept =
      change_in_force(read_changes(study), "thresholds", subject,
                      [&](const Json& change) { return text_in(change, "model") == identity; });
  if (kept.is_null()) return {};
  // A value that is missing reads as 0, which validate() refuses.
  const Json values = kept.value("thresholds", Json::object());
  return Tuning{{values.value("start", 0.0), values.value("stop", 0.0)},
                {values.value("first_class", 0.0), values.value("last_class", 0.0)},
                values.value("speed", 0.0)};
}

}  // namespace ambula
