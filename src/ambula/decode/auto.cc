#include "ambula/decode/auto.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <optional>

#include "ambula/classify/patterns.h"
#include "ambula/core/lists.h"
#include "ambula/core/parallel.h"
#include "ambula/decode/cap_reduction.h"
#include "ambula/decode/example_means.h"
#include "ambula/decode/rest_share.h"
#include "ambula/decode/typed_options.h"
#include "ambula/geometry/band_tangents.h"
#include "ambula/geometry/blind_spots.h"
#include "ambula/linalg/matrix_stack.h"
#include "ambula/stats/descriptive.h"

namespace ambula {
namespace {

constexpr NumberOption kC{"c", 2, 1e-6, 1e3};
constexpr NumberOption kShrinkage{"shrinkage", 0.01, 0, 1};
constexpr NumberOption kMemoryS{"memory_s", 180, 30, 86400};
constexpr NumberOption kPriorShare{"prior_share", 0.55, 0, 1};

// Covariances skip samples as long as this many a second are left.
constexpr double kCovarianceRateHz = 128;
// In adaptation, the mean from training counts for this many seconds of the new run. The second
// value is for models from release 0.1.
constexpr double kTrainingWeightS = 2;
constexpr double kOldModelTrainingWeightS = 15;
// In a warm start, the earlier weights count for this many of today's trials.
constexpr double kEarlierDayTrials = 56;
// The fixed reference is the mean of this many windows of each class. It can be rough, since every
// run is then re-centred on its own mean.
constexpr size_t kReferenceWindows = 32;

// The fixed reference is found to within this Riemannian distance.
constexpr double kReferenceTolerance = 1e-2;
// This floor on the variance of the scores keeps the steady score finite.
constexpr double kLeastVariance = 1e-6;
// Faster recordings are resampled, since their seven bands would take gigabytes in training.
constexpr int kMaxRateHz = 512;

// Returns the mean score of the other classes minus that of the first. With two classes this is the
// log odds of the second.
double contrast(std::span<const double> scores) {
  double sum = 0;
  for (const double score : scores.subspan(1)) sum += score - scores[0];
  return sum / (scores.size() - 1);
}

class AutoDecoder : public Decoder {
 public:
  explicit AutoDecoder(const DecoderSpec& spec)
      : spec_(spec),
        cap_(spec.shape, kCovarianceRateHz),
        shrinkage_(kShrinkage.of(spec)),
        memory_s_(kMemoryS.of(spec)),
        classifier_(spec.n_classes, 0),
        rest_scores_(spec.n_classes),
        scores_(spec.n_classes) {}

  void fit(std::span<const Example> given, const FitOptions& options) override {
    if (options.from != nullptr) load(*options.from);
    if (options.from != nullptr && options.tune == Tune::kNone) return;
    const bool is_warm = options.from != nullptr && options.tune == Tune::kWarm;
    // A warm start is validated on its still rest, so it must not train on those windows.
    std::vector<Example> examples(given.begin(), given.end());
    if (is_warm) std::erase_if(examples, [](const Example& example) { return example.is_still; });
    const Labels labels(examples, spec_.n_classes);

    const std::vector<Window> typical = typical_windows(examples);
    // Earlier weights hold only for the components that they were fitted to.
    if (options.from == nullptr) cap_.fit(typical);
    size_features();
    const std::vector<Matrix> whiteners = fit_references(typical);
    Matrix features = recentre_runs(examples, whiteners);
    move_still_rest_to_cued_rest(examples, features);
    // In a single band, imagery can look exactly like a fall of gain.
    is_blind_ = spec_.shape.n_bands > 1;
    for (size_t i = 0; i < examples.size(); ++i) remove_gain(features.row(i));
    BlindSpots blind_spots(whiteners, cap_.filters());
    BandTangents at_home(cap_.shape(), kCovarianceRateHz, shrinkage_, whiteners);
    const auto from_home = [&](Window window, std::span<double> vectors) {
      at_home.from_home(cap_.reduce(window), vectors);
    };
    for (std::vector<double>& direction : ways_of_resting(examples, from_home, features_.size()))
      blind_spots.add(std::move(direction));
    PatternOptions patterns{cap_.shape().channels, kC.of(spec_)};
    // The weights need it too, since sharpening and a prior would each bring those directions back.
    patterns.constrain = [&](std::span<double> vectors) {
      if (is_blind_) blind_spots.remove_from(vectors);
    };
    fit_radii(features);
    parallel_for(examples.size(), [&](size_t i) {
      clip_to_radii(features.row(i));
      patterns.constrain(features.row(i));
    });

    const std::vector<size_t> trials = each(examples, &Example::trial);
    if (options.from != nullptr) {
      patterns.prior = &classifier_.weights;
      patterns.prior_share = is_warm
                                 ? kEarlierDayTrials / (kEarlierDayTrials + distinct(trials).size())
                             : options.tune == Tune::kAll ? kPriorShare.of(spec_)
                                                          : 1;
    }
    const PatternFit fit = fit_patterns(features, labels, trials, patterns);
    if (is_warm) {
      adopt_at_present_scale(fit.classifier);
    } else {
      classifier_ = fit.classifier;
      measure_spread(fit.held_out_scores, labels);
    }
    reset_references(whiteners);
  }

  void predict(Window window, std::span<double> probabilities) override {
    tangents_->from_here(cap_.reduce(window), features_);
    remove_gain(features_);
    clip_to_radii(features_);
    classifier_.score(features_, probabilities);
    steady_score_ = (contrast(probabilities) + score_of_mean_) / log_odds_spread();
    add_scaled(rest_offset_, rest_scores_, probabilities);
    softmax(probabilities);
  }

  void adapt(Window window, double elapsed_s) override {
    tangents_->from_home(cap_.reduce(window), features_);
    if (!std::isfinite(dot(features_, features_))) return;
    // The running mean weighs all of the run equally at first, and later forgets over memory_s_.
    adapted_s_ += elapsed_s;
    // Only models from release 0.1 have no radii.
    const double training_s = radii_.empty() ? kOldModelTrainingWeightS : kTrainingWeightS;
    const double step = std::min(elapsed_s / std::min(training_s + adapted_s_, memory_s_), 1.0);
    scale(1 - step, mean_features_);
    add_scaled(step, features_, mean_features_);
    tangents_->move_to(mean_features_);
    classifier_.score(mean_features_, scores_);
    score_of_mean_ = contrast(scores_) - contrast(classifier_.biases);
    // Slow drift must not be clipped as an artefact is, so the window is clipped around the running
    // mean.
    add_scaled(-1, mean_features_, features_);
    remove_gain(features_);
    clip_to_radii(features_);
    classifier_.score(features_, scores_);
    rest_share_.update(contrast(scores_) + score_of_mean_, step, elapsed_s);
    rest_offset_ = rest_share_.share();
  }

  double drift() const override {
    return std::sqrt(dot(mean_features_, mean_features_) / spec_.shape.n_bands);
  }

  double steady_score() const override { return steady_score_; }

  double log_odds_spread() const override { return std::sqrt(variance_); }

  bool is_blind_to_gain() const override { return is_blind_; }

  Tensors save() const override {
    Tensors tensors;
    tensors.arrays["whiteners"] = stack(tangents_->home_whiteners());
    tensors.arrays["rest_scores"] = {{rest_scores_.size()}, rest_scores_};
    tensors.arrays["score_variance"] = {{1}, {variance_}};
    if (!radii_.empty()) tensors.arrays["radii"] = {{radii_.size()}, radii_};
    if (is_blind_) tensors.arrays["blind_to_gain"] = {{1}, {1}};
    cap_.save(tensors);
    classifier_.save(tensors);
    return tensors;
  }

  void load(const Tensors& tensors) override {
    cap_.load(tensors);
    size_features();
    const size_t n_channels = cap_.shape().n_channels();
    std::vector<Matrix> whiteners(spec_.shape.n_bands, Matrix(n_channels, n_channels));
    unstack(tensors, "whiteners", whiteners);
    rest_scores_ = tensors.values("rest_scores", {rest_scores_.size()});
    variance_ = std::max(tensors.values("score_variance", {1})[0], kLeastVariance);
    radii_.clear();
    if (tensors.arrays.contains("radii")) radii_ = tensors.values("radii", {spec_.shape.n_bands});
    is_blind_ =
        tensors.arrays.contains("blind_to_gain") && tensors.values("blind_to_gain", {1})[0] != 0;
    classifier_ = LinearClassifier(spec_.n_classes, features_.size());
    classifier_.load(tensors);
    reset_references(whiteners);
  }

 private:
  void size_features() {
    vector_size_ = tangent_vector_size(cap_.shape().n_channels());
    features_.assign(spec_.shape.n_bands * vector_size_, 0);
    mean_features_ = features_;
  }

  // The weights ignore the common gain too, but clipping would let it through.
  void remove_gain(std::span<double> features) const {
    if (is_blind_) remove_common_gain(cap_.shape().n_channels(), features);
  }

  std::span<double> band_vector(std::span<double> features, size_t band) const {
    return features.subspan(band * vector_size_, vector_size_);
  }

  // Sets each band's radius to the median length of its tangent vectors.
  void fit_radii(Matrix& features) {
    radii_.clear();
    std::vector<double> squares(features.n_rows());
    for (size_t band = 0; band < spec_.shape.n_bands; ++band) {
      for (size_t i = 0; i < squares.size(); ++i)
        squares[i] = dot(band_vector(features.row(i), band), band_vector(features.row(i), band));
      radii_.push_back(std::sqrt(quantile(squares, 0.5)));
    }
  }

  // Shortens each band's tangent vector to at most its radius. A window with an artefact lies far
  // from the mean, and would otherwise give the most extreme score.
  void clip_to_radii(std::span<double> features) const {
    for (size_t band = 0; band < radii_.size(); ++band) {
      const std::span<double> vector = band_vector(features, band);
      if (const double length = std::sqrt(dot(vector, vector)); length > radii_[band])
        scale(radii_[band] / length, vector);
    }
  }

  // Takes the fitted classifier, rescaled to the length of the present weights. A warm start has
  // too few trials to calibrate the scores, so this keeps the earlier calibration.
  void adopt_at_present_scale(const LinearClassifier& fitted) {
    const auto square = [](const Matrix& weights) {
      return dot(weights.values(), weights.values());
    };
    if (!(square(fitted.weights) > 0)) return;
    const double factor = std::sqrt(square(classifier_.weights) / square(fitted.weights));
    classifier_ = fitted;
    scale(factor, classifier_.weights.values());
    scale(factor, classifier_.biases);
  }

  // Returns as many windows of each class, spread over all runs.
  std::vector<Window> typical_windows(std::span<const Example> examples) const {
    std::vector<Window> subset;
    for (size_t label = 0; label < spec_.n_classes; ++label) {
      std::vector<Window> members;
      for (const Example& example : examples) {
        if (example.label == label && !example.is_still) members.push_back(example.window);
      }
      for (size_t i = 0; !members.empty() && i < kReferenceWindows; ++i)
        subset.push_back(members[i * members.size() / kReferenceWindows]);
    }
    return subset;
  }

  // Returns the whiteners of the fixed references.
  std::vector<Matrix> fit_references(std::vector<Window> windows) {
    std::deque<std::vector<float>> copies;
    for (size_t i = 0; i < windows.size() && cap_.filters().n_rows() > 0; ++i) {
      const Window reduced = cap_.reduce(windows[i]);
      windows[i] = copies.emplace_back(reduced.begin(), reduced.end());
    }
    return mean_whiteners(windows, cap_.shape(), kCovarianceRateHz, shrinkage_,
                          kReferenceTolerance);
  }

  // Returns the examples' tangent vectors. Each is taken at the mean of its own run, which is where
  // adaptation will move the reference in use.
  Matrix recentre_runs(std::span<const Example> examples, std::span<const Matrix> whiteners) const {
    std::map<std::pair<size_t, bool>, std::vector<size_t>> runs;
    for (size_t i = 0; i < examples.size(); ++i)
      runs[{examples[i].run, examples[i].is_still}].push_back(i);
    Matrix features(examples.size(), features_.size());
    const auto project = [&](std::span<const size_t> members, std::span<const double> centre) {
      const size_t n_parts = std::min(thread_limit(), members.size());
      parallel_for(n_parts, [&](size_t part) {
        CapReduction cap = cap_;
        BandTangents tangents(cap.shape(), kCovarianceRateHz, shrinkage_, whiteners);
        tangents.move_to(centre);
        for (size_t i = part; i < members.size(); i += n_parts)
          tangents.from_here(cap.reduce(examples[members[i]].window), features.row(members[i]));
      });
    };
    for (const auto& [run, members] : runs) {
      std::vector<double> mean(features_.size());
      project(members, mean);
      const std::vector<double> shares = balanced_shares(examples, members, spec_.n_classes);
      for (size_t i = 0; i < shares.size(); ++i)
        add_scaled(shares[i], features.row(members[i]), mean);
      if (!shares.empty()) project(members, mean);
    }
    return features;
  }

  // Sets variance_ and rest_scores_ from held-out scores, [example][class].
  void measure_spread(const Matrix& scores, const Labels& labels) {
    Matrix means(spec_.n_classes, spec_.n_classes);
    for (size_t i = 0; i < scores.n_rows(); ++i)
      add_scaled(1.0 / labels.members(labels[i]).size(), scores.row(i), means.row(labels[i]));
    variance_ = kLeastVariance;
    for (size_t i = 0; i < scores.n_rows(); ++i)
      variance_ +=
          std::pow(contrast(scores.row(i)) - contrast(means.row(labels[i])), 2) / scores.n_rows();
    std::ranges::fill(rest_scores_, 0);
    if (!spec_.has_rest) return;
    add_scaled(1, means.row(0), rest_scores_);
    for (size_t label = 0; label < spec_.n_classes; ++label)
      add_scaled(-1.0 / spec_.n_classes, means.row(label), rest_scores_);
  }

  // Sets each band's fixed reference, and forgets all adaptation.
  void reset_references(std::span<const Matrix> whiteners) {
    tangents_.emplace(cap_.shape(), kCovarianceRateHz, shrinkage_, whiteners);
    std::ranges::fill(mean_features_, 0);
    rest_share_ = RestShare({contrast(rest_scores_), variance_});
    rest_offset_ = adapted_s_ = score_of_mean_ = 0;
  }

  DecoderSpec spec_;
  CapReduction cap_;
  size_t vector_size_ = 0;  // This is the length of one band's tangent vector.
  double shrinkage_;
  double memory_s_;
  std::vector<double> features_;
  // This is the running mean of the tangent vectors, taken at the fixed references.
  std::vector<double> mean_features_;
  std::optional<BandTangents> tangents_;
  LinearClassifier classifier_;
  // These are the mean held-out scores of rest minus those of all classes, or 0 without rest.
  std::vector<double> rest_scores_;
  std::vector<double> scores_;
  double variance_ = 1;  // This is the variance of contrast() within a class, held out.
  RestShare rest_share_;
  double rest_offset_ = 0;  // predict() adds this share of rest_scores_ to the scores.
  double adapted_s_ = 0;
  // Each band has the median length of its vectors in training. Models from release 0.1 have none.
  std::vector<double> radii_;
  bool is_blind_ = false;     // Models from releases 0.1 and 0.2 are not.
  double score_of_mean_ = 0;  // Re-centring has taken this much out of contrast().
  double steady_score_ = NAN;
};

}  // namespace

DecoderType auto_decoder() {
  // The narrow bands overlap, so that wherever a person's rhythms peak, one is centred near it.
  return {.name = "auto",
          .default_bands_hz = {{8, 32}, {14, 32}, {6, 10}, {9, 13}, {12, 17}, {16, 24}, {22, 32}},
          .options = {kC, kShrinkage, kMemoryS, kPriorShare},
          .make = [](const DecoderSpec& spec) -> std::unique_ptr<Decoder> {
            return std::make_unique<AutoDecoder>(spec);
          },
          .can_be_tuned = true,
          .max_rate_hz = kMaxRateHz,
          .adapts = true,
          .has_steady_score = true,
          .stores_whiteners = true,
          .least_rate_hz = kCovarianceRateHz,
          .fits_in_parallel = true};
}

}  // namespace ambula
