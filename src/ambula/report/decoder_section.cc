#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/report/plots.h"
#include "ambula/report/scalp_maps.h"
#include "ambula/report/sections.h"

namespace ambula::report {
namespace {

std::vector<double> row_of(const Tensor& tensor, size_t row, size_t length) {
  const std::span<const double> values = std::span(tensor.values).subspan(row * length, length);
  return {values.begin(), values.end()};
}

std::vector<double> peak_of_one(std::vector<double> values) {
  double peak = 1e-300;
  for (const double value : values) peak = std::max(peak, std::abs(value));
  scale(1 / peak, values);
  return values;
}

void add_eegnet(const Model& model, Document& document) {
  const std::vector<std::string>& channels = model.recipe.signal.channels;
  const size_t n_bands = model.recipe.signal.bands_hz.size();
  const Tensor& spatial = model.weights.at("spatial.weights");
  const Tensor& temporal = model.weights.at("temporal.weights");
  const size_t n_filters =
      spatial.values.size() / (n_bands * channels.size()) / 2;  // Two maps each.
  const size_t n_taps = temporal.values.size() / n_filters;
  Matrix gains(n_filters, kTopHz);
  ScalpFigure figure{
      "eegnet-spatial",
      "EEGNet's two spatial filters for each temporal one, on its first band. Weights also "
      "cancel noise, so they need not show where a signal comes from.",
      channels,
      {},
      "Weight (peak = 1)"};
  std::vector<std::string> names;
  for (size_t f = 0; f < n_filters; ++f) {
    names.push_back(std::to_string(f + 1));
    for (size_t k = 0; k < kTopHz; ++k) {
      std::complex<double> sum;
      for (size_t t = 0; t < n_taps; ++t)
        sum += temporal.values[f * n_taps + t] *
               std::polar(1.0, 2 * std::numbers::pi * (k + 1) * t / model.sampling_rate_hz);
      gains(f, k) = std::abs(sum);
    }
    for (size_t d = 0; d < 2; ++d)
      figure.maps.push_back({names.back() + "ab"[d],
                             peak_of_one(row_of(spatial, (2 * f + d)* n_bands, channels.size()))});
  }
  Panels panels;
  panels.heat({"", {"Frequency (Hz)", {{1, kTopHz}}}, {"Filter", {}, names}, 620}, gains,
              ColourScale::fitting(gains.values(), false, "Gain"));
  document.figure("eegnet-temporal", "The gains of EEGNet's temporal filters.", panels.svgs,
                  panels.numbers);
  add_scalp_maps(figure, document);
}

void add_csp(const Model& model, Document& document) {
  const SignalRecipe& signal = model.recipe.signal;
  const Tensor& filters = model.weights.at("filters");
  const size_t n_in_band = filters.values.size() / signal.channels.size() / signal.bands_hz.size();
  ScalpFigure figure{"csp",
                     "The two outermost spatial filters of each band. Their sign is arbitrary.",
                     signal.channels,
                     {},
                     "Weight (peak = 1)"};
  for (size_t band = 0; band < signal.bands_hz.size(); ++band) {
    for (size_t f = 0; f < std::min<size_t>(n_in_band, 2); ++f)
      figure.maps.push_back(
          {fmt::format("{:g}–{:g} Hz, filter {}", signal.bands_hz[band][0],
                       signal.bands_hz[band][1], f + 1),
           peak_of_one(row_of(filters, band * n_in_band + f, signal.channels.size()))});
  }
  add_scalp_maps(figure, document);
}

}  // namespace

void add_decoder(const RunAnalysis& run, Document& document) {
  const Model& model = *run.detail->model;
  const std::vector<std::string> features = model.decoder()->features();
  document.text(fmt::format("The decoder is {}, on {} channels.{}", model.recipe.decoder,
                            model.recipe.signal.channels.size(),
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
  if (model.recipe.decoder == "eegnet") add_eegnet(model, document);
  if (model.recipe.decoder == "fbcsp") add_csp(model, document);
}

}  // namespace ambula::report
