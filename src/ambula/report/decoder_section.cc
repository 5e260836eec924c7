#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/report/plots.h"
#include "ambula/report/scalp_maps.h"
#include "ambula/report/sections.h"

namespace ambula::report {
namespace {

std::vector<double> scaled_to_peak(std::span<const double> weights) {
  std::vector<double> values(weights.begin(), weights.end());
  double peak = 1e-300;
  for (const double value : values) peak = std::max(peak, std::abs(value));
  scale(1 / peak, values);
  return values;
}

// Draws the frequency response of each filter. Its gain at the frequency f is the magnitude of the
// sum over t of taps[t] exp(2 pi i f t / rate).
void add_temporal_filters(const LearnedFilters& filters, double sampling_rate_hz,
                          Document& document) {
  Matrix gains(filters.temporal.size(), kTopHz);
  for (size_t f = 0; f < gains.n_rows(); ++f) {
    const std::span<const double> taps = filters.temporal[f].weights;
    for (size_t k = 0; k < kTopHz; ++k) {
      std::complex<double> sum;
      for (size_t t = 0; t < taps.size(); ++t)
        sum += taps[t] * std::polar(1.0, 2 * std::numbers::pi * (k + 1) * t / sampling_rate_hz);
      gains(f, k) = std::abs(sum);
    }
  }
  const std::vector<std::string> names = each(filters.temporal, &LearnedFilters::Filter::name);
  Panels panels;
  panels.heat({"", {"Frequency (Hz)", {{1, kTopHz}}}, {"Filter", {}, names}, 620}, gains,
              ColourScale::fitting(gains.values(), false, "Gain"));
  document.figure(filters.temporal_figure, filters.temporal_caption, panels.svgs, panels.numbers);
}

void add_learned_filters(const Model& model, Document& document) {
  const auto learned_filters = decoder_type(model.recipe.decoder).learned_filters;
  if (learned_filters == nullptr) return;
  const SignalRecipe& signal = model.recipe.signal;
  const LearnedFilters filters =
      learned_filters(model.weights, signal.channels.size(), signal.bands_hz);
  if (!filters.temporal.empty()) add_temporal_filters(filters, model.sampling_rate_hz, document);
  ScalpFigure figure{
      filters.spatial_figure, filters.spatial_caption, signal.channels, {}, "Weight (peak = 1)"};
  for (const auto& [name, weights] : filters.spatial)
    figure.maps.push_back({name, scaled_to_peak(weights)});
  add_scalp_maps(figure, document);
}

}  // namespace

void add_decoder(const RunAnalysis& run, Document& document) {
  const Model& model = *run.detail->model;
  const std::vector<std::string> features = model.decoder()->features();
  document.text(fmt::format("The model {} has the decoder {}, on {} channels.{}", run.model_name,
                            model.recipe.decoder, model.recipe.signal.channels.size(),
                            features.empty() ? "" : " It chose " + join(features) + "."));
  if (const Matrix& pattern = run.detail->pattern; pattern.n_rows() > 0) {
    ScalpFigure figure{
        "pattern",
        fmt::format(
            "What the decoder follows: the correlation of each channel's log power with the "
            "probability of '{}', in {}.",
            model.recipe.classes.back().name, run.input.name),
        run.rhythms.channels,
        {},
        "Correlation"};
    for (size_t band = 0; band < kBands.size(); ++band)
      figure.maps.push_back(
          {kBands[band].title(), {pattern.row(band).begin(), pattern.row(band).end()}});
    add_scalp_maps(figure, document);
  } else {
    document.text("It made too few decisions to show what it follows.");
  }
  add_learned_filters(model, document);
  if (!model.motion) return;
  document.text(
      fmt::format("That is the model for standing, whose cross-validated accuracy was {:.2f}. The "
                  "model for walking had {:.2f}, and follows.",
                  model.validation.balanced_accuracy, model.motion->validation.balanced_accuracy));
  add_learned_filters(*model.motion, document);
}

}  // namespace ambula::report
