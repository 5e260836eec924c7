#include "ambula/model/choose.h"

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/model/cross_validate.h"

namespace ambula {

Dataset load_best(std::span<const NamedRecording> recordings, std::span<const Recipe> recipes,
                  const FitOptions& fit, const Progress& progress,
                  std::optional<double> sampling_rate_hz) {
  if (recipes.size() == 1) return load_dataset(recordings, recipes[0], progress, sampling_rate_hz);
  if (fit.from != nullptr) fail("--from fixes the decoder. Leave out --decoder.");
  for (const Recipe& recipe : recipes) validate(recipe);
  Dataset best;
  double best_accuracy = -1;
  std::vector<std::string> scores;
  for (const Recipe& recipe : recipes) {
    Dataset data = load_dataset(recordings, recipe, progress, sampling_rate_hz);
    const double accuracy =
        cross_validate(data, {.fit = fit, .progress = progress}).validation.balanced_accuracy;
    scores.push_back(fmt::format("{} {:.3f}", recipe.decoder, accuracy));
    if (accuracy <= best_accuracy) continue;
    best_accuracy = accuracy;
    best = std::move(data);
  }
  best.warnings.push_back(
      fmt::format("'{}' was the best of these, so its score is a little optimistic: {}.",
                  best.recipe.decoder, join(scores)));
  return best;
}

}  // namespace ambula
