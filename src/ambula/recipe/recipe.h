// A recipe says how a recording becomes decisions: it gives the filters, the windows, the classes,
// the decoder and the control settings. docs/recipes.md describes every key, and recipe_file.h
// reads and writes recipes as TOML.
//
// A recipe may leave things open, such as "all" channels or the decoder's default bands. resolve()
// fills those in for one recording. A Dataset and a Model each hold a resolved recipe.
//
// These types are plain values, so threads may share one as long as none changes it.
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

// The class of this name never issues a command. Starting and stopping a device needs it.
inline constexpr std::string_view kRestClass = "rest";

// If the motion stage has a class of this name, that class stops the device and `rest` walks on.
inline constexpr std::string_view kStopClass = "stop";

// A protocol marks each span of a class with an event whose label is this and the class's name.
inline constexpr std::string_view kClassEventPrefix = "class/";
// It marks each trial with this and the trial's name.
inline constexpr std::string_view kTrialEventPrefix = "trial ";
// A trial that is cut short by a pause, a fault or the end of the run ends with this marker.
inline constexpr std::string_view kGivenUpLabel = "trial given up";

// Says which stretches of a recording (spans) belong to a class. Labels match as in has_label().
struct ClassRule {
  std::string name;
  std::vector<std::string> labels;  // Each event with one of these labels gives a span.
  // If not empty, only the first event of `labels` after each of these cues counts.
  std::vector<std::string> after;
  // If not empty, only events that begin inside an event with one of these labels count.
  std::vector<std::string> during;
  // The span begins this long after the event's onset. It may be negative.
  double start_s = 0;
  // The span lasts this long. If it is not set, the span ends where the event does.
  std::optional<double> duration_s;

  // These rules give further spans of the same class.
  std::vector<ClassRule> also;

  // Returns pointers to this rule and then to each rule in `also`.
  std::vector<const ClassRule*> parts() const;
  bool operator==(const ClassRule&) const = default;
};

// Says which channels are used and how they are filtered. A frequency of 0 switches its filter off.
struct SignalRecipe {
  // This is a list of channel names, or the name of one preset. The preset "all" is every EEG
  // channel of the first recording.
  std::vector<std::string> channels{"all"};
  // If true, channels that the first recording lacks are dropped instead of causing an error.
  bool allows_missing = false;
  // A faster recording is resampled to this rate. With 0, the decoder's own limit applies, if any.
  double max_rate_hz = 0;
  double notch_hz = 0;
  double high_pass_hz = 0;
  EyeRemoval eyes = EyeRemoval::kNone;
  EogReferences eog;  // If empty, the EOG channels are found by find_eog_references().
  SpatialFilter spatial = SpatialFilter::kNone;
  // Each band is {low, high}. If the list is empty, the decoder's default bands are used.
  std::vector<std::array<double, 2>> bands_hz;
  int order = 4;  // This is the design order of the band filters, as in SciPy's butter().
  // If true, the bands are zero-phase Kaiser FIR filters. They are not causal, so such a recipe can
  // be evaluated but not trained.
  bool is_offline = false;
  // If false, dead, outlying and duplicate channels are left out before training.
  bool keeps_bad_channels = false;

  bool operator==(const SignalRecipe&) const = default;
};

// Says how trials are cut into labelled windows. Window k = 0, 1, ... of a span ends at
//
//   onset + skip_s + length_s + k hop_s
//
// and only the windows that lie wholly inside the span are used.
struct WindowRecipe {
  double length_s = 2;
  double hop_s = 0.5;
  double skip_s = 0.5;
  // A labelled window is left out if its Peaks::swing_uv exceeds this. With 0, all are kept.
  double reject_uv = 0;
  // True if the user gave the length or the skip. Otherwise training may choose smaller ones.
  bool is_given = false;

  bool operator==(const WindowRecipe&) const = default;
};

// Says how training fits the start and stop thresholds. kRehearsal replays held-out predictions to
// keep a budget of false starts. kPlateau uses the levels at which the evidence settles.
enum class ThresholdMethod { kRehearsal, kPlateau };

// Says how the decoder's probabilities become requests to start and stop.
struct ControlRecipe {
  IntegratorOptions integrator;
  // In a cued trial, a class wins when its evidence reaches its threshold. The keys are class names
  // in lower case, and a class without an entry has kClassThreshold.
  std::map<std::string, double> class_thresholds;
  // START is requested at or above the first, and STOP below the second. Training fits each
  // threshold that is not given.
  std::optional<double> start_threshold;
  std::optional<double> stop_threshold;
  ThresholdMethod threshold_method = ThresholdMethod::kRehearsal;
  // This is the budget of kRehearsal, per minute of rest during which the device stands.
  double max_false_starts_per_min = 1;
  bool is_integrator_given = false;  // If false, kRehearsal chooses the integrator.
  bool adapts = true;  // If true, a decoder that can adapt follows drift in the signal.
  // Rehearsals and replays give the simulated device these delays. See device_profile().
  std::string device_profile;

  // Training fits a timed decoder's trigger so that it fires in at most this share of the
  // two-second windows without a movement. With 1, the integrator's own trigger is kept.
  double max_false_assists = kUsualMaxFalseAssists;

  static constexpr double kUsualMaxFalseAssists = 0.05;
  static constexpr double kClassThreshold = 0.7;
  double threshold_of(const std::string& class_name) const;

  bool operator==(const ControlRecipe&) const = default;
};

// Holds the settings of the motion stage, which decides while the device moves (see core/stages.h).
// That stage shares the window and the control settings with the static stage.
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
  // There are two classes or more. A class's index here is its label everywhere else.
  std::vector<ClassRule> classes{{.name = "rest", .labels = {"rest"}},
                                 {.name = "move", .labels = {"move"}}};
  std::string decoder = "auto";  // This is a name from decoder_types().
  DecoderSettings decoder_settings;
  DecoderLists decoder_lists;
  ControlRecipe control;
  std::optional<MotionRecipe> motion;  // Only a dual-state recipe has it.
  // These sets of classes are tried in turn if the first recording lacks a label of `classes`.
  std::vector<std::vector<ClassRule>> other_classes;
  // These are the ways to find the onsets of movements. See with_onsets().
  std::vector<std::string> onsets;
  // `ambula demo` goes through these steps. Each is the name of a protocol, or "train".
  std::vector<std::string> day;

  // Returns the motion stage as a recipe of its own, with adaptation off. `motion` must be set.
  Recipe in_motion() const;
  // Sets the motion stage to the signal, the classes and the decoder of `other`.
  void set_motion(const Recipe& other);
  // Applies `change` to the static stage, and then to the motion stage if there is one.
  void change_both(const std::function<void(Recipe&)>& change);
  // Selects a decoder. If it is not the present one, the present one's options are dropped.
  void use_decoder(const std::string& name);

  std::vector<std::string> class_names() const;
  // Returns the index of the class with this name in any letter case, or nothing if there is none.
  std::optional<size_t> class_index(std::string_view name) const;
  std::optional<size_t> rest_class() const { return class_index(kRestClass); }

  bool operator==(const Recipe&) const = default;
};

// These throw an InputError for any value that no recording could satisfy. `is_motion` says that
// the recipe is a motion stage, which alone may have both `rest` and `stop` among its classes.
void validate(const Recipe& recipe, bool is_motion = false);
void validate(const ClassRule& rule);

// Returns the recipe with everything written out that depends on the recording or the decoder: the
// normalised channel names, the EOG, the bands and the decoder's settings. `rest` becomes the first
// class. Throws an InputError if the recipe's channels are not among those `available`.
Recipe resolve(Recipe recipe, std::span<const Channel> available);

// These take a resolved recipe, and return what its filters and its decoder are built from.
FrontEndOptions front_end_options(const Recipe& recipe, double sampling_rate_hz);
DecoderSpec decoder_spec(const Recipe& recipe, double sampling_rate_hz);

// Parses texts such as "move=T1,T2", in which a class's name is followed by its labels. A name that
// is repeated adds its labels to the same class. Throws an InputError for any other form.
std::vector<ClassRule> parse_class_rules(std::span<const std::string> texts);

}  // namespace ambula
