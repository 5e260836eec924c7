#pragma once

#include "ambula/model/dataset.h"

namespace ambula {

// The data set of the recipe that cross-validates best. With several, its warnings give each score.
Dataset load_best(std::span<const NamedRecording> recordings, std::span<const Recipe> recipes,
                  const FitOptions& fit, const Progress& progress,
                  std::optional<double> sampling_rate_hz);

}  // namespace ambula
