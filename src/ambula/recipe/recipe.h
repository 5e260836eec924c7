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

// In a motion model, the class that stops the device in place of `rest`.
inline constexpr std::string_view kStopClass = "stop";
// A protocol marks what the person is asked for with this and the class's name.
inline constexpr std::string_view kClassEventPrefix = "class/";

// Which stretches of a recording belong to a class.
struct ClassRule {
  std::string name;
  std::vector<std::string> labels;
  // If not empty, only the first event of `labels` after each of these cues counts.
  std::vector<std::string> after;
  std::vector<std::string> during;   // If not empty, only those that begin inside one of these.
  double start_s = 0;                // From the event's onset.
  std::optional<double> duration_s;  // Without it, the span ends where the event does.

  std::vector<ClassRule> also;  // Further stretches of the same class.

  // This and those.
  std::vector<const ClassRule*> parts() const;
  bool operator==(const ClassRule&) const = default;
};

struct SignalRecipe {
  // Names, or the name of one preset. "all" is every EEG channel of the first recording.
  std::vector<std::string> channels{"all"};
  bool allows_missing = false;  // Then those that the first recording has are used.
  double max_rate_hz = 0;       // A faster recording is resampled to it. 0 is no limit.
  double notch_hz = 0;
  double high_pass_hz = 0;
  EyeRemoval eyes = EyeRemoval::kNone;
  EogReferences eog;  // Empty: those that are found.
  SpatialFilter spatial = SpatialFilter::kNone;
  std::vector<std::array<double, 2>> bands_hz;  // Empty: the decoder's own.
  int order = 4;
  bool is_offline = false;  // The bands are Kaiser filters without delay, for analysis alone.
  bool keeps_bad_channels = false;  // Else dead, outlying and duplicate ones are left out.

  bool operator==(const SignalRecipe&) const = default;
};

// Labelled windows end at onset + skip + length + k hop, and lie wholly inside their span.
struct WindowRecipe {
  double length_s = 2;
  double hop_s = 0.5;
  double skip_s = 0.5;
  double reject_uv = 0;   // A labelled window that swings further is left out. 0 keeps all.
  bool is_given = false;  // Its length or its skip. Else training may choose smaller ones.

  bool operator==(const WindowRecipe&) const = default;
};

enum class ThresholdMethod { kRehearsal, kPlateau };

struct ControlRecipe {
  IntegratorOptions integrator;
  // For trials: the evidence at which a class is chosen, if not kClassThreshold.
  std::map<std::string, double> class_thresholds;
  // Training fits each threshold that is not given.
  std::optional<double> start_threshold;
  std::optional<double> stop_threshold;
  ThresholdMethod threshold_method = ThresholdMethod::kRehearsal;
  double max_false_starts_per_min = 1;  // Of standing rest, for kRehearsal.
  bool is_integrator_given = false;     // Else kRehearsal chooses it.
  bool adapts = true;                   // If the decoder can.

  static constexpr double kClassThreshold = 0.7;
  double threshold_of(const std::string& class_name) const;

  bool operator==(const ControlRecipe&) const = default;
};

// What differs in a second model, which rules while the device moves.
struct MotionRecipe {
  SignalRecipe signal;
  std::vector<ClassRule> classes;
  std::string decoder;
  DecoderSettings decoder_settings;
  DecoderLists decoder_lists;

  bool operator==(const MotionRecipe&) const = default;
};

struct Recipe {
  std::string description;
  SignalRecipe signal;
  WindowRecipe window;
  std::vector<ClassRule> classes{{.name = "rest", .labels = {"rest"}},
                                 {.name = "move", .labels = {"move"}}};
  std::string decoder = "auto";
  DecoderSettings decoder_settings;
  DecoderLists decoder_lists;
  ControlRecipe control;
  std::optional<MotionRecipe> motion;
  std::vector<std::vector<ClassRule>> other_classes;  // Tried in turn, if `classes` does not fit.
  std::vector<std::string> onsets;                    // See with_onsets().
  std::vector<std::string> day;                       // Protocols, and "train", for the demo.

  // That of the second model alone.
  Recipe in_motion() const;
  void set_motion(const Recipe& other);
  // Makes one change to it and to its second model.
  void change_both(const std::function<void(Recipe&)>& change);
  // Drops the options of another.
  void use_decoder(const std::string& name);

  std::vector<std::string> class_names() const;
  // In any letter case.
  std::optional<size_t> class_index(std::string_view name) const;
  std::optional<size_t> rest_class() const { return class_index(kRestClass); }

  bool operator==(const Recipe&) const = default;
};

// Throws an InputError for any value that no recording could satisfy.
void validate(const Recipe& recipe, bool is_motion = false);
void validate(const ClassRule& rule);

// With everything that depends on the data or the decoder written out: channels, bands, settings,
// and `rest` as the first class.
Recipe resolve(Recipe recipe, std::span<const Channel> available);

// For a resolved recipe.
FrontEndOptions front_end_options(const Recipe& recipe, double sampling_rate_hz);
DecoderSpec decoder_spec(const Recipe& recipe, double sampling_rate_hz);

// From texts such as "move=T1,T2". A name that comes again gains the labels.
std::vector<ClassRule> parse_class_rules(std::span<const std::string> texts);

}  // namespace ambula
