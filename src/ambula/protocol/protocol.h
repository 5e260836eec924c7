// What happens in a run, and when. See docs/protocols.md.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "ambula/control/command.h"
#include "ambula/core/random.h"
#include "ambula/simulation/simulated_person.h"

namespace ambula {

enum class Feedback {
  kNone,
  kAutomatic,
  kDecoder,
  kAssisted,
  kControl,
  kForced,
  kPath,
  kOperator,
  kTherapy
};
inline constexpr std::array<std::string_view, 9> kFeedbackNames{
    "none", "automatic", "decoder", "assisted", "control", "forced", "path", "operator", "therapy"};

// The last two come only from therapy: a trial had an artefact, or too little had been learned.
enum class Outcome { kNone, kHit, kWrong, kTimeout, kArtefact, kUnjudged };
inline constexpr std::array<std::string_view, 6> kOutcomeNames{"none",    "hit",      "wrong",
                                                               "timeout", "artefact", "unjudged"};

enum class Scoring { kNone, kTrials, kStates, kPath, kAssists };
inline constexpr std::array<std::string_view, 5> kScoringNames{"none", "trials", "states", "path",
                                                               "assists"};

// What the participant sees and hears.
struct Look {
  std::string show = "blank";
  std::string text;
  std::string colour = "white";
  std::string symbol = "none";
  double tone_hz = 0;    // A tone at the phase's start. 0 is silence.
  double angle_deg = 0;  // A target's direction, clockwise from the top.
  bool avatar_walks = false;
};

struct Phase {
  std::string name;
  std::string place;  // The file and line that define it, for messages.
  std::vector<std::string> events;
  // The duration is drawn uniformly between these two. Feedback may end the phase sooner.
  std::array<double, 2> duration_s{};
  std::string wanted;              // The class that the person is asked for, if any.
  std::optional<Imagery> imagery;  // What the simulated person imagines. If unset, they choose.
  Look look;
  Feedback feedback = Feedback::kNone;
  // This class cannot win by evidence, and is decided when the time runs out. It may be empty.
  std::string default_class;
  Command command = Command::kNone;
  // If true, the command is a step with the cued foot, or else the one that did not step last.
  bool takes_next_step = false;
  std::optional<DeviceState> until;  // The phase goes on until the device is in this state.
  // The phase is skipped unless the trial's last feedback had one of these outcomes, and decided
  // for this class. An empty condition always holds.
  std::vector<Outcome> outcomes;
  std::string decision;
  std::string arguments;  // Fields that go with `command`, such as "angle_deg=45".
  // The phase lasts until the operator says to go on. A run without an operator skips it.
  bool awaits_operator = false;
  bool awaits_recovery = false;  // The phase lasts until therapy's decoder is ready for a cue.

  bool is_choice() const {
    return feedback == Feedback::kDecoder || feedback == Feedback::kAssisted;
  }
  bool is_therapy() const { return feedback == Feedback::kTherapy; }
  bool is_control() const { return feedback == Feedback::kControl || feedback == Feedback::kPath; }
  // Neither a cue nor a path says when a walk should end.
  bool is_free_control() const { return feedback == Feedback::kControl && wanted.empty(); }
  bool starts_and_stops() const {
    return is_control() || feedback == Feedback::kForced || feedback == Feedback::kOperator;
  }
};

struct TrialKind {
  std::string name;  // Empty for the phases around the trials.
  size_t count = 0;  // The number of these trials in each block.
  bool is_scored = true;
  std::vector<std::string> events;
  std::vector<Phase> phases;
};

struct PathArea {
  bool is_stop = false;
  double length_m = 0;
};

struct Path {
  std::vector<PathArea> areas;
  double max_wait_s = 60;  // The longest wait for a START.
  size_t max_starts = 8;
};

// Says how a front end offers one of a protocol's options.
struct OptionForm {
  std::string name;
  std::string label;
  std::vector<std::string> choices;  // If there are none, the option is typed.
};

enum class Order { kShuffled, kInTurn, kListed };

struct TherapyOptions {
  // Which attempts get their movement without having been detected: none, those before enough has
  // been learned, or those and the missed ones.
  enum class Help { kNever, kAtFirst, kAlways };

  Help help = Help::kAtFirst;
  double max_false_detections = 0.2;
  // A person's first model starts from those of the study's other people.
  bool starts_from_others = false;
};

struct Protocol {
  std::string name;
  std::string text;  // The text of its file.
  std::string description;
  std::string recipe;  // The name of the recipe that goes with it, if any.
  bool needs_eeg = true;
  DeviceKind device = DeviceKind::kExoskeleton;
  Scoring scoring = Scoring::kNone;
  Order order = Order::kShuffled;
  // Indices into `trials`, of kinds that take turns in the places that the order gives them.
  // Kinds that step take turns by the foot that really stepped last.
  std::vector<size_t> alternating;
  size_t n_blocks = 1;
  size_t n_repeats = 0;  // How often a trial that failed is repeated.
  std::vector<TrialKind> trials;
  TrialKind before;
  TrialKind between_blocks;
  TrialKind after;
  Path path;
  std::vector<std::pair<std::string, std::string>> options;  // Their names and default values.
  // A script's timeline is known beforehand: it has no feedback, and never commands or awaits a
  // device.
  bool is_script = false;
  std::vector<OptionForm> option_forms;   // An option need not have one.
  std::vector<std::string> instructions;  // What the participant reads before the run.
  // If this names a channel, a class wins a choice only when that EMG is active too.
  std::string emg_channel;
  TherapyOptions therapy;

  std::vector<const Phase*> phases() const;  // Returns every phase that can occur.
  bool needs_model() const;
  bool is_therapy() const;  // Its decoder learns as it goes, and needs no trained model.
  bool follows_eeg() const { return needs_model() || is_therapy(); }
  bool moves_device() const;
  bool is_endless() const;  // True if free control, or the operator's, has no time limit.
};

// Returns about how long a trial takes if its feedback runs out its time. That is infinite for free
// control. A wait for the device, and a walk along `path`, count with usual speeds.
double expected_duration_s(const TrialKind& kind, const Path& path);
// Returns the sum of that over the whole run, without repeats of failed trials.
double expected_duration_s(const Protocol& protocol);
size_t count_trials(const Protocol& protocol);

// These return the trials in the order in which they run, with `before`, `between_blocks` and
// `after` in their places. The pointers point into `protocol`.
std::vector<const TrialKind*> schedule(const Protocol& protocol, uint64_t seed);
std::vector<const TrialKind*> draw_schedule(const Protocol& protocol, Random& random);

}  // namespace ambula
