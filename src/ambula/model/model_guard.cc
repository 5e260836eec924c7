#include "ambula/model/model_guard.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/linalg/symmetric_eigen.h"
#include "ambula/plausibility/plausibility_guard.h"
#include "ambula/plausibility/stand_in.h"

namespace ambula {
namespace {

// This is roughly the shrinkage that OAS chooses for a few seconds of EEG.
constexpr double kUsualShrinkage = 0.01;
// Release 0.1 stored, as its artefact limit (the ceiling), twice the 90th percentile of the
// windows' peaks. Real windows exceed a tenth of that ceiling, whereas a signal at a tenth of the
// gain stays under a twentieth of it.
constexpr float kMinShareOfCeiling = 1.0F / 16;
// A higher ceiling came from a popping electrode, and says nothing about the others.
constexpr float kMaxUsableCeilingUv = 1500;
// At most one channel in this many may be a stand-in, or too little of the signal would be real.
constexpr size_t kChannelsPerStandIn = 4;
// A decoder's band can serve as the guard's wide band if their edges differ by no more than this.
constexpr double kLowEdgeToleranceHz = 0.5;
constexpr double kHighEdgeToleranceHz = 3;

// Returns the distinct indices in `names` of `channels`, and skips any that is not there.
std::vector<size_t> indices_among(std::span<const std::string> names,
                                  std::span<const std::string> channels) {
  std::vector<size_t> places;
  for (const std::string& channel : channels) {
    const size_t place = place_of(names, normalise_channel_name(channel));
    if (place < names.size()) places.push_back(place);
  }
  return distinct(places);
}

// Rebuilds a profile from the decoder's whiteners. Each is the inverse square root of a mean
// covariance, and their shape is [band][channel][channel], or [band][class][channel][channel].
SignalProfile profile_from_whiteners(const Model& model) {
  const SignalRecipe& signal = model.recipe.signal;
  const auto is_wide = [](const std::array<double, 2>& band_hz) {
    return std::abs(band_hz[0] - kMeterBandsHz[kWideBand][0]) <= kLowEdgeToleranceHz &&
           std::abs(band_hz[1] - kMeterBandsHz[kWideBand][1]) <= kHighEdgeToleranceHz;
  };
  const size_t band = std::ranges::find_if(signal.bands_hz, is_wide) - signal.bands_hz.begin();
  if (!decoder_type(model.recipe.decoder).stores_whiteners || band == signal.bands_hz.size() ||
      signal.spatial != SpatialFilter::kNone || signal.eyes != EyeRemoval::kNone ||
      signal.high_pass_hz > kMeterBandsHz[kLowBand][0])
    return {};

  const size_t n = signal.channels.size();
  const std::span<const double> whiteners = model.weights.at("whiteners").values;
  // Whiteners of components say nothing of single channels.
  if (model.weights.arrays.contains("components")) return {};
  const size_t n_per_band = whiteners.size() / (n * n) / signal.bands_hz.size();
  std::vector<Matrix> means;
  for (size_t i = band * n_per_band; i < (band + 1) * n_per_band; ++i) {
    SymmetricEigen eigen(Matrix(n, n, whiteners.subspan(i * n * n)));
    means.push_back(eigen.apply([](double value) { return 1 / (value * value); }));
  }
  const auto& settings = model.recipe.decoder_settings;
  const double shrinkage = settings.contains("shrinkage") ? settings.at("shrinkage") : 0;
  return profile_from_covariance(arithmetic_mean(means),
                                 shrinkage > 0 ? shrinkage : kUsualShrinkage);
}

}  // namespace

SignalProfile profile_of(const Model& model) {
  return model.profile.is_known() ? model.profile : profile_from_whiteners(model);
}

ModelGuard::ModelGuard(const Model& model, std::span<const Channel> input)
    : input_(input.begin(), input.end()),
      names_(model.recipe.signal.channels),
      picks_(find_channels(input, names_)),
      sampling_rate_hz_(input[picks_[0]].sampling_rate_hz),
      profile_(profile_of(model)),
      frame_(input.size()) {
  if (PlausibilityGuard::suits(sampling_rate_hz_))
    guard_ = std::make_unique<PlausibilityGuard>(profile_, input, picks_);
  const Peaks& ceiling = model.limits.artefact;
  const bool is_from_0_1 = !profile_.is_known() && PlausibilityGuard::suits(model.sampling_rate_hz);
  if (is_from_0_1 && ceiling.swing_uv < kMaxUsableCeilingUv) {
    min_peaks_ = {kMinShareOfCeiling * ceiling.swing_uv, kMinShareOfCeiling * ceiling.filtered_uv};
  }
}

ModelGuard::~ModelGuard() = default;
ModelGuard::ModelGuard(ModelGuard&&) noexcept = default;
ModelGuard& ModelGuard::operator=(ModelGuard&&) noexcept = default;

Plausibility ModelGuard::verdict() const {
  return guard_ ? guard_->verdict() : Plausibility{.is_judged = true};
}

void ModelGuard::require_dispensable(std::span<const std::string> channels) const {
  const size_t n_failed = indices_among(names_, channels).size();
  if (n_failed * kChannelsPerStandIn > names_.size()) {
    fail("This model can do without at most {} of its {} channels. Mend the others.",
         names_.size() / kChannelsPerStandIn, names_.size());
  }
  if (n_failed > 0 && !(profile_.is_known() && guard_)) {
    fail(
        "This model does not know how its channels relate, so it needs them all. Train it again "
        "from the same recordings.");
  }
}

void ModelGuard::leave_out(std::span<const std::string> channels) {
  const std::vector<size_t> failed = indices_among(names_, channels);
  if (failed.empty()) return;
  stand_in_ = std::make_unique<StandIn>(profile_, picks_, failed, sampling_rate_hz_);
  // A stand-in carries the offsets of other channels, so its own converter's limits do not apply.
  for (const size_t c : failed) input_[picks_[c]] = {.sampling_rate_hz = sampling_rate_hz_};
  const bool is_gain_open = guard_->may_accept_higher_gain();
  guard_ = std::make_unique<PlausibilityGuard>(profile_, input_, picks_, gain());
  if (is_gain_open) guard_->accept_higher_gain();
  if (watches_for_falls_) guard_->watch_for_falls();
}

std::span<const float> ModelGuard::push(std::span<const float> frame) {
  if (stand_in_) {
    std::ranges::copy(frame, frame_.begin());
    stand_in_->set_gain(gain());
    stand_in_->apply(frame_);
    frame = frame_;
  }
  if (guard_) guard_->push(frame);
  return frame;
}

void ModelGuard::note_peaks(const Peaks& peaks) {
  const bool is_faint =
      peaks.swing_uv < min_peaks_.swing_uv && peaks.filtered_uv < min_peaks_.filtered_uv;
  if (guard_) guard_->suspect(is_faint ? std::optional(Doubt{DoubtKind::kNoSignal}) : std::nullopt);
}

void ModelGuard::accept_higher_gain() {
  if (guard_) guard_->accept_higher_gain();
}

double ModelGuard::gain() const { return guard_ ? guard_->gain() : 1; }

void ModelGuard::watch_for_falls() {
  watches_for_falls_ = true;
  if (guard_) guard_->watch_for_falls();
}

void ModelGuard::forget_levels() {
  if (guard_) guard_->forget_levels();
}

void ModelGuard::restart() {
  if (guard_) guard_->restart();
}

}  // namespace ambula
