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

struct DecoderOption {
  std::string name;
  double default_value = 0;
  double min = 0;
  double max = 0;
  bool whole = false;                     // Only whole numbers.
  std::vector<std::string_view> choices;  // If any, a recipe gives one, and the value is its index.
};

// The first is the default.
inline DecoderOption choice_option(std::string name, const std::vector<std::string_view>& choices) {
  return {std::move(name), 0, 0, choices.size() - 1.0, true, choices};
}

// The filters of a fitted decoder, for a report to draw. Their weights point into what it saved.
struct LearnedFilters {
  struct Filter {
    std::string name;
    std::span<const double> weights;
  };

  std::string spatial_figure;  // The name of the figure, and of the file with its numbers.
  std::string spatial_caption;
  std::vector<Filter> spatial;  // Each has a weight for each channel.
  std::string temporal_figure;
  std::string temporal_caption;
  std::vector<Filter> temporal;  // Each has the taps of an FIR filter.
};

// A kind of decoder, and its traits. Other code asks for a trait, and never for a name.
struct DecoderType {
  std::string name;
  std::vector<std::array<double, 2>> default_bands_hz;  // Used where the recipe names none.
  std::vector<DecoderOption> options;
  // Receives a spec in which every option is present and in range.
  std::unique_ptr<Decoder> (*make)(const DecoderSpec&) = nullptr;
  bool can_be_tuned = false;  // Whether it heeds FitOptions::from.
  bool uses_unlabelled = false;
  bool is_timed = false;  // It detects the moment before a movement, and not a lasting state.
  std::vector<std::string> lists;  // Its options that are lists of names.
  double max_rate_hz = 0;          // Used where the recipe gives no limit.
  bool adapts = false;             // Whether it has Decoder::adapt().
  bool has_steady_score = false;   // Whether it has Decoder::steady_score().
  // It takes many seconds to fit, and its weights suit one length of window only.
  bool is_network = false;
  // It saves "whiteners": the inverse square roots of mean covariances, band by band.
  bool stores_whiteners = false;
  // Null if it has no filters to show.
  LearnedFilters (*learned_filters)(const Tensors& weights, size_t n_channels,
                                    std::span<const std::array<double, 2>> bands_hz) = nullptr;

  bool takes_list(const std::string& key) const { return std::ranges::count(lists, key) > 0; }
};

std::span<const DecoderType> decoder_types();

// Adds a program's own decoder. Call it before any other thread uses decoders.
void register_decoder(DecoderType type);

// An InputError lists the valid names.
const DecoderType& decoder_type(std::string_view name);

// `settings` with the defaults filled in. An InputError for an unknown or out-of-range option
// lists the valid ones.
DecoderSettings complete_settings(const DecoderType& type, DecoderSettings settings);

// An unfitted decoder.
std::unique_ptr<Decoder> make_decoder(DecoderSpec spec);

}  // namespace ambula
