#include "ambula/model/model_decoder.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "ambula/decode/python_decoder.h"
#include "ambula/decode/registry.h"
#include "ambula/model/model_code.h"

namespace ambula {
namespace {

constexpr const char* kProjectionName = "eyes.projection";

// The band filters are linear and the same for every channel, so projecting after them gives the
// same result as projecting before them.
class EyeRemovingDecoder : public Decoder {
 public:
  EyeRemovingDecoder(const DecoderSpec& spec, Matrix projection)
      : decoder_(make_decoder(spec)),
        projection_transposed_(std::move(projection)),
        frame_(spec.shape.n_channels()),
        window_(spec.shape.n_samples * spec.shape.n_columns()) {}

  void fit(std::span<const Example> examples, const FitOptions& options) override {
    std::deque<std::vector<float>> copies;
    const auto clean = [&](Window& window) {
      project(window);
      window = copies.emplace_back(window_);
    };
    std::vector<Example> cleaned(examples.begin(), examples.end());
    std::vector<Window> unlabelled(options.unlabelled.begin(), options.unlabelled.end());
    std::vector<Sweep> sweeps(options.sweeps.begin(), options.sweeps.end());
    for (Example& example : cleaned) clean(example.window);
    std::ranges::for_each(unlabelled, clean);
    for (Sweep& sweep : sweeps) std::ranges::for_each(sweep, clean);
    FitOptions inner = options;
    inner.unlabelled = unlabelled;
    inner.sweeps = sweeps;
    decoder_->fit(cleaned, inner);
  }

  void predict(Window window, std::span<double> probabilities) override {
    project(window);
    decoder_->predict(window_, probabilities);
  }

  void adapt(Window window, double elapsed_s) override {
    project(window);
    decoder_->adapt(window_, elapsed_s);
  }

  double drift() const override { return decoder_->drift(); }
  double steady_score() const override { return decoder_->steady_score(); }
  double log_odds_spread() const override { return decoder_->log_odds_spread(); }

  Tensors save() const override {
    Tensors tensors = decoder_->save();
    const Matrix projection = transposed(projection_transposed_);
    tensors.arrays[kProjectionName] = {{frame_.size(), frame_.size()},
                                       {projection.values().begin(), projection.values().end()}};
    return tensors;
  }

  void load(const Tensors& tensors) override {
    const size_t n = frame_.size();
    projection_transposed_ = transposed(Matrix(n, n, tensors.values(kProjectionName, {n, n})));
    decoder_->load(tensors);
  }

  std::vector<std::string> features() const override { return decoder_->features(); }
  Decoder& inner() { return *decoder_; }

 private:
  void project(Window window) {
    for (size_t first = 0; first < window.size(); first += frame_.size()) {
      std::ranges::fill(frame_, 0);
      for (size_t c = 0; c < frame_.size(); ++c)
        add_scaled(window[first + c], projection_transposed_.row(c), frame_);
      std::ranges::copy(frame_, &window_[first]);
    }
  }

  std::unique_ptr<Decoder> decoder_;
  Matrix projection_transposed_;
  std::vector<double> frame_;
  std::vector<float> window_;
};

}  // namespace

std::unique_ptr<Decoder> decoder_without_eyes(const DecoderSpec& spec, const Matrix& projection) {
  return std::make_unique<EyeRemovingDecoder>(spec, transposed(projection));
}

std::unique_ptr<Decoder> load_decoder(const Recipe& recipe, const DecoderSpec& spec,
                                      const Tensors& weights) {
  std::unique_ptr<Decoder> decoder = recipe.signal.eyes == EyeRemoval::kIca
                                         ? std::make_unique<EyeRemovingDecoder>(spec, Matrix())
                                         : make_decoder(spec);
  decoder->load(weights);
  return decoder;
}

std::string start_code(Decoder& decoder) {
  auto* const wrapper = dynamic_cast<EyeRemovingDecoder*>(&decoder);
  auto* const python =
      dynamic_cast<PythonDecoder*>(wrapper != nullptr ? &wrapper->inner() : &decoder);
  return python != nullptr ? python->start() : "";
}

}  // namespace ambula
