// The registry holds the kinds of decoder, and builds them by name. Several threads may look up and
// make decoders at once, as long as none is in register_decoder().
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <algorithm>
#include "ambula/decode/decoder.h"

namespace ambula {

// This describes one numeric option in a recipe's [decoder] table. Its value must lie from `min` to
// `max`, inclusive. decode/typed_options.h is the easiest way to declare and read one.
struct DecoderOption {
  std::string name;
  double default_value = 0;
  double min = 0;
  double max = 0;
  bool whole = false;  // If set, only whole numbers are allowed.
  // If there are choices, a recipe gives one of these words, and the value is its index. The words
  // are not copied, so use string literals.
  std::vector<std::string_view> choices;
};

// Returns an option whose value is one of `choices`. The first is the default.
inline DecoderOption choice_option(std::string name, const std::vector<std::string_view>& choices) {
  return {std::move(name), 0, 0, choices.size() - 1.0, true, choices};
}

// These are the filters of a fitted decoder, for a report to draw. Their weights point into the
// Tensors that they were read from, and are valid only as long as those are.
struct LearnedFilters {
  struct Filter {
    std::string name;
    std::span<const double> weights;
  };

  std::string spatial_figure;  // This names the figure, and the file with its numbers.
  std::string spatial_caption;
  std::vector<Filter> spatial;  // Each has a weight for each channel.
  std::string temporal_figure;
  std::string temporal_caption;
  std::vector<Filter> temporal;  // Each has the taps of an FIR filter.
};

// This describes a kind of decoder: how to build it, its options and its traits. Code that treats
// some decoders differently tests a trait and never a name, so that it works for added ones too.
struct DecoderType {
  std::string name;  // Recipes, models and --decoder refer to it by this name.
  // These bands, each {low, high}, are used if the recipe names none. An edge of 0 is left open.
  std::vector<std::array<double, 2>> default_bands_hz;
  std::vector<DecoderOption> options;
  // Builds an unfitted decoder, and must be set. In the spec that it gets, every numeric option is
  // present and in range. It may throw an InputError for a spec that it cannot serve.
  std::unique_ptr<Decoder> (*make)(const DecoderSpec&) = nullptr;
  bool can_be_tuned = false;     // If set, fit() can start from FitOptions::from.
  bool uses_unlabelled = false;  // If set, fit() learns from FitOptions::unlabelled too.
  // If set, the decoder detects the moment before a movement, and not a lasting state such as
  // imagery. Its fit() then gets FitOptions::sweeps.
  bool is_timed = false;
  std::vector<std::string> lists;  // These are the keys that it reads from DecoderSpec::lists.
  // Faster recordings are resampled for training, unless the recipe gives a limit of its own. 0
  // means no limit.
  double max_rate_hz = 0;
  bool adapts = false;            // If set, it implements Decoder::adapt().
  bool has_steady_score = false;  // If set, it implements Decoder::steady_score().
  // If set, it takes many seconds to fit, and its weights suit only one length of window.
  bool is_network = false;
  // If set, save() includes the array "whiteners", [matrix][channel][channel]. It holds the inverse
  // square roots of mean covariances, band by band, with equally many for each band.
  bool stores_whiteners = false;
  // Reads the filters to draw from what Decoder::save() returned. It is null if there are none.
  LearnedFilters (*learned_filters)(const Tensors& weights, size_t n_channels,
                                    std::span<const std::array<double, 2>> bands_hz) = nullptr;
  // If it is above 0, the decoder reads only every k-th sample of a window, ending with the newest,
  // for the largest k that leaves this rate. Its saved state must then not depend on the rate.
  double least_rate_hz = 0;

  bool takes_list(const std::string& key) const { return std::ranges::count(lists, key) > 0; }
  bool fits_in_parallel = false;  // One fit keeps every core busy.
  // This names the one of `options` that limits the passes over the training data, which --epochs
  // sets. It is empty if there is none.
  std::string epochs_option;
};

// Returns the built-in types, and then the registered ones in the order of their registration.
std::span<const DecoderType> decoder_types();

// Adds a program's own decoder, which recipes and models can then name. Call it at start-up, before
// any other thread uses decoders: it invalidates what decoder_types() and decoder_type() have
// returned. Throws an InputError if the name is taken. A type that has an option named "epochs"
// and states no `epochs_option` is taken for a network, with that option.
void register_decoder(DecoderType type);

// Returns the type with this name. If there is none, it throws an InputError that lists the valid
// names.
const DecoderType& decoder_type(std::string_view name);

// Returns `settings` with the defaults filled in. Throws an InputError for an unknown option or a
// value that is not allowed, and its message says what is valid.
DecoderSettings complete_settings(const DecoderType& type, DecoderSettings settings);

// Returns an unfitted decoder, and never null. Call fit() or load() on it next. Throws an
// InputError for an unknown name, invalid settings, fewer than two classes, an empty window shape,
// or a spec that the type itself refuses.
std::unique_ptr<Decoder> make_decoder(DecoderSpec spec);

}  // namespace ambula
