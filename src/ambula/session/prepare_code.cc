#include "ambula/session/prepare_code.h"

#include <algorithm>

#include "ambula/core/setting.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/python_decoder.h"
#include "ambula/model/model_code.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/therapy/lab_scorer.h"

namespace ambula {
namespace {

// The run's watch also stops a decision that outlasts `max_silence_s`, but knows no traceback.
constexpr double kShareOfSilence = 0.8;

std::string therapy_decoder_of(const RunRequest& request) {
  if (!request.decoder.empty() || request.recipe.empty()) return request.decoder;
  const std::string decoder = load_recipe(request.recipe).decoder;
  return is_python_decoder(decoder) ? decoder : "";
}

}  // namespace

void start_lab_code(const RunRequest& request, PreparedRun& plan) {
  if (plan.protocol.is_therapy()) {
    const std::string name = therapy_decoder_of(request);
    if (name.empty()) return;
    plan.therapy_decoder = open_lab_decoder(name, request.is_real_time);
    plan.first_notes.push_back({0, "decoder",
                                fmt::format("{} {}", plan.therapy_decoder->name,
                                            plan.therapy_decoder->list(kCodeHashKey)[0])});
    return;
  }
  if (!request.decoder.empty())
    fail("{} is for therapy. For this protocol, train with it and give the result as {}.",
         setting("decoder"), setting("model"));
  if (plan.model) std::ranges::move(start_code(*plan.model), std::back_inserter(plan.warnings));
}

void require_no_sham_with_lab_code(const PreparedRun& plan) {
  if (plan.therapy_decoder && (plan.yoke || plan.is_blinded))
    fail("A sham or a blinded trial needs therapy's own decoder. Leave out {}.",
         plan.therapy_decoder->name);
}

void limit_lab_code(PreparedRun& plan) {
  if (!plan.model || !plan.guard.is_real_time) return;
  for (Model* stage : stages_of(*plan.model)) {
    if (is_python_decoder(stage->recipe.decoder))
      stage->recipe.decoder_settings[kMaxDecisionS.name] =
          std::min(kMaxLiveDecisionS, kShareOfSilence * plan.guard.max_silence_s);
  }
}

}  // namespace ambula
