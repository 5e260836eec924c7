#include "ambula/training/best_recipe.h"

#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/training/tries.h"

namespace ambula {

CandidateScore score_candidate(const Dataset& data, size_t n_candidates, const FitOptions& fit,
                               const Progress& progress) {
  CrossValidation result = cross_validate(data, {.fit = fit, .progress = progress});
  account_for_tries(n_candidates, result);
  return {result.validation.above_chance() &&
              (!result.motion || result.motion->validation.above_chance()),
          result.validation.balanced_accuracy};
}

Dataset load_best(std::span<const NamedRecording> recordings, std::span<const Recipe> recipes,
                  const FitOptions& fit, const Progress& progress,
                  std::optional<double> sampling_rate_hz, KeptFrames kept_frames) {
  if (recipes.size() == 1)
    return load_dataset(recordings, recipes[0], progress, sampling_rate_hz, kept_frames);
  if (fit.from != nullptr)
    fail("{} fixes the decoder. Leave out {}.", setting("from"), setting("decoder"));
  for (const Recipe& recipe : recipes) validate(recipe);
  Dataset best;
  std::optional<CandidateScore> best_score;
  std::vector<std::string> scores;
  for (const Recipe& recipe : recipes) {
    Dataset data = load_dataset(recordings, recipe, progress, sampling_rate_hz, kept_frames);
    const CandidateScore score = score_candidate(data, recipes.size(), fit, progress);
    scores.push_back(fmt::format("{} {:.3f}", recipe.decoder, score.balanced_accuracy));
    if (best_score && !score.beats(*best_score)) continue;
    best_score = score;
    best = std::move(data);
  }
  best.warnings.push_back(
      fmt::format("'{}' was the best of these, so its score is a little optimistic: {}.",
                  best.recipe.decoder, join(scores)));
  return best;
}

}  // namespace ambula
