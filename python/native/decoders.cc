// A decoder alone, on epochs. Each call makes its own, so threads can share a classifier.
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/parallel.h"
#include "ambula/decode/registry.h"
#include "ambula/recipe/recipe_file.h"
#include "recordings.h"

namespace ambula::python {
namespace {

// Python's arrays, as a decoder takes them.
class Windows {
 public:
  // `epochs` is [epoch][band][channel][sample], with one band unless it is filtered already.
  Windows(const std::string& recipe_text, const Floats<4>& epochs, bool is_filtered,
          const std::vector<Channel>& input)
      : recipe_(resolve(parse_recipe(recipe_text, "recipe"), input)),
        spec_(decoder_spec(recipe_, input.at(0).sampling_rate_hz)),
        windows_(epochs.shape(0)) {
    const size_t n_samples = spec_.shape.n_samples = epochs.shape(3);
    const size_t n_columns = epochs.shape(1) * epochs.shape(2);
    if (is_filtered && n_columns != spec_.shape.n_columns())
      fail("X has {} bands, and the decoder '{}' takes {}. Load windows for it, or set bands_hz.",
           epochs.shape(1), spec_.name, spec_.shape.n_bands);
    FrontEndOptions options = front_end_options(recipe_, spec_.shape.sampling_rate_hz);
    options.window_samples = n_samples;
    parallel_for(windows_.size(), [&](size_t i) {
      const float* epoch = epochs.data() + i * n_columns * n_samples;
      std::vector<float>& window = windows_[i];
      for (size_t s = 0; s < n_samples; ++s) {
        for (size_t c = 0; c < n_columns; ++c) window.push_back(epoch[c * n_samples + s]);
      }
      if (is_filtered) return;
      FrontEnd front_end(options, input);
      for (size_t s = 0; s < n_samples; ++s) {
        if (!front_end.push(Window(window).subspan(s * n_columns, n_columns)))
          fail("Epoch {} is too large to filter at sample {}. Leave it out.", i, s);
      }
      window = {front_end.window().begin(), front_end.window().end()};
    });
  }

  const Recipe& recipe() const { return recipe_; }
  const DecoderSpec& spec() const { return spec_; }
  size_t size() const { return windows_.size(); }
  Window operator[](size_t i) const { return windows_[i]; }

 private:
  Recipe recipe_;
  DecoderSpec spec_;
  std::vector<std::vector<float>> windows_;
};

// `tags` has each epoch's label, trial and run. Gives the resolved recipe and the weights.
nb::tuple fit(const std::string& recipe, const Floats<4>& epochs, bool is_filtered,
              const std::vector<ChannelFields>& channels, double sampling_rate_hz,
              const std::vector<std::tuple<size_t, size_t, size_t>>& tags, uint64_t seed) {
  std::string resolved;
  std::string weights;
  run_unlocked([&](const Progress& progress) {
    const Windows windows(recipe, epochs, is_filtered, channels_of(channels, sampling_rate_hz));
    std::vector<Example> examples;
    for (size_t i = 0; i < windows.size(); ++i) {
      const auto [label, trial, run] = tags.at(i);
      examples.push_back({windows[i], label, trial, run});
    }
    const auto decoder = make_decoder(windows.spec());
    decoder->fit(examples, {.seed = seed, .on_epoch = [&](const nn::Epoch&) { progress("", 0); }});
    resolved = to_toml(windows.recipe());
    weights = to_safetensors(decoder->save());
  });
  return nb::make_tuple(resolved, to_bytes(weights));
}

nb::object predict(const std::string& recipe, const Floats<4>& epochs, bool is_filtered,
                   const std::vector<ChannelFields>& channels, double sampling_rate_hz,
                   const nb::bytes& weights) {
  const std::string_view saved = view_of(weights);
  std::vector<double> probabilities;
  size_t n_classes = 0;
  run_unlocked([&](const Progress& progress) {
    const Windows windows(recipe, epochs, is_filtered, channels_of(channels, sampling_rate_hz));
    const auto decoder = make_decoder(windows.spec());
    decoder->load(parse_safetensors(saved));
    n_classes = windows.spec().n_classes;
    probabilities.resize(windows.size() * n_classes);
    for (size_t i = 0; i < windows.size(); ++i) {
      progress("", 0);
      decoder->predict(windows[i], std::span(probabilities).subspan(i * n_classes, n_classes));
    }
  });
  return to_numpy(std::move(probabilities), {epochs.shape(0), n_classes});
}

std::vector<size_t> pick_channels(const std::string& recipe,
                                  const std::vector<ChannelFields>& fields) {
  const std::vector<Channel> channels = channels_of(fields, 1);
  return find_channels(channels, resolve(parse_recipe(recipe, "recipe"), channels).signal.channels);
}

nb::dict decoders() {
  nb::dict types;
  for (const DecoderType& type : decoder_types()) {
    nb::dict defaults;
    for (const DecoderOption& option : type.options) {
      const auto whole = static_cast<int64_t>(option.default_value);
      defaults[option.name.c_str()] = !option.choices.empty() ? nb::cast(option.choices[whole])
                                      : option.whole          ? nb::cast(whole)
                                                              : nb::cast(option.default_value);
    }
    for (const std::string& name : type.lists) defaults[name.c_str()] = nb::list();
    types[type.name.c_str()] = defaults;
  }
  return types;
}

nb::dict arrays(const nb::bytes& weights) {
  nb::dict found;
  Tensors tensors = parse_safetensors(view_of(weights));
  for (auto& [name, tensor] : tensors.arrays)
    found[name.c_str()] = to_numpy(std::move(tensor.values), tensor.shape);
  return found;
}

}  // namespace

void bind_decoders(nb::module_& module) {
  module.def("fit", fit);
  module.def("predict", predict);
  module.def("pick_channels", pick_channels);
  module.def("decoders", decoders);
  module.def("arrays", arrays);
}

}  // namespace ambula::python
