// Everything that a study chooses about signal, classes, decoder and control. See docs/recipes.md.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "ambula/control/integrator.h"
#include "ambula/decode/decoder.h"
#include "ambula/dsp/front_end.h"

namespace ambula {

// The class that never issues a command.
inline constexpr std::string_view kRestClass = "rest";

// A protocol marks what the person is asked for with this and the class's name.
inline constexpr std::string_view kClassEventPrefix = "class/";

// Which stretches of a recording belong to a class.
struct ClassRule {
  std::string name;
  std::vector<std::string> labels;
  // If not empty, only the first event of `labels` after each of these cues counts.
  std::vector<std::string> after;
  double start_s = 0;                // From the event's onset.
  std::optional<double> duration_s;  // Without it, the span ends where the event does.

  bool operator==(const ClassRule&) const = default;
};

struct SignalRecipe {
  // Names, or the name of one preset. "all" is every EEG channel of the first recording.
  std::vector<std::string> channels{"all"};
  double notch_hz = 0;
  double high_pass_hz = 0;
  SpatialFilter spatial = SpatialFilter::kNone;
  std::vector<std::array<double, 2>> bands_hz;  // Empty: the decoder's own.
  int order = 4;

  bool operator==(const SignalRecipe&) const = default;
};

// Labelled windows end at onset + skip + length + k hop, and lie wholly inside their span.
struct WindowRecipe {
  double length_s = 2;
  double hop_s = 0.5;
  double skip_s = 0.5;

  bool operator==(const WindowRecipe&) const = default;
};

struct ControlRecipe {
  IntegratorOptions integrator;
  // For trials: the evidence at which a class is chosen, if not kClassThreshold.
  std::map<std::string, double> class_thresholds;
  // Training fits each threshold that is not given.
  std::optional<double> start_threshold;
  std::optional<double> stop_threshold;

  static constexpr double kClassThreshold = 0.7;
  double threshold_of(const std::string& class_name) const;

  bool operator==(const ControlRecipe&) const = default;
};

struct Recipe {
  std::string description;
  SignalRecipe signal;
  WindowRecipe window;
  std::vector<ClassRule> classes{{.name = "rest", .labels = {"rest"}},
                                 {.name = "move", .labels = {"move"}}};
  std::string decoder = "tangent";
  DecoderSettings decoder_settings;
  ControlRecipe control;

  std::vector<std::string> class_names() const;
  // In any letter case.
  std::optional<size_t> class_index(std::string_view name) const;
  std::optional<size_t> rest_class() const { return class_index(kRestClass); }

  bool operator==(const Recipe&) const = default;
};

// Throws an InputError for any value that no recording could satisfy.
void validate(const Recipe& recipe);

// With everything that depends on the data or the decoder written out: channels, bands, settings,
// and `rest` as the first class.
Recipe resolve(Recipe recipe, std::span<const Channel> available);

// For a resolved recipe.
FrontEndOptions front_end_options(const Recipe& recipe, double sampling_rate_hz);
DecoderSpec decoder_spec(const Recipe& recipe, double sampling_rate_hz);

// From texts such as "move=T1,T2". A name that comes again gains the labels.
std::vector<ClassRule> parse_class_rules(std::span<const std::string> texts);

}  // namespace ambula
