#include "ambula/protocol/protocol_file.h"

#include <algorithm>
#include <cmath>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/core/text_file.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/contingency.h"
#include "ambula/protocol/phase_file.h"
#include "ambula/recipe/attempts.h"
#include "ambula/recipe/recipe.h"

namespace ambula {
namespace {

// The names are in the order of the enum Order.
constexpr auto kOrderNames = std::to_array<std::string_view>({"shuffled", "in_turn", "listed"});
constexpr double kMaxCount = 1000;
constexpr size_t kMaxKinds = 100;
constexpr double kLongestPathWaitS = 3600;
constexpr double kShortestAreaM = 0.01;
constexpr double kLongestAreaM = 1000;

size_t count_in(const Config& entry, double min) {
  entry.number(min, kMaxCount);
  return entry.whole_number();
}

void read_path(const Config& table, Variables& variables, Path& path) {
  table.allow_only({"areas", "max_wait_s", "max_starts"});
  if (const Config* entry = variables.find(table, "max_wait_s"))
    path.max_wait_s = entry->number(1, kLongestPathWaitS);
  if (const Config* entry = variables.find(table, "max_starts"))
    path.max_starts = count_in(*entry, 1);
  if (table.find("areas") == nullptr) return;
  for (const Config& area : table.find("areas")->items()) {
    area.allow_only({"move_m", "stop_m"});
    if (area.entries().size() != 1)
      area.refuse("must each be { move_m = LENGTH } or { stop_m = LENGTH }");
    const bool is_stop = area.find("stop_m") != nullptr;
    path.areas.push_back({is_stop, variables.find(area, is_stop ? "stop_m" : "move_m")
                                       ->number(kShortestAreaM, kLongestAreaM)});
  }
}

void read_trials(const Config& root, Variables& variables, Protocol& protocol) {
  const Config* trials = root.find("trials");
  if (trials == nullptr) {
    read_phases(root.find("phases"), protocol, variables,
                protocol.trials.emplace_back(TrialKind{.count = 1}));
    return;
  }
  if (trials->entries().size() > kMaxKinds)
    trials->refuse(fmt::format("has over {} kinds. Use fewer", kMaxKinds));
  for (const Config& table : trials->entries())
    protocol.trials.push_back({lower_case(table.key())});
  for (size_t i = 0; i < protocol.trials.size(); ++i) {
    const Config& table = trials->entries()[i];
    TrialKind& kind = protocol.trials[i];
    variables.set_trial(&table);
    const Config* count = variables.find(table, "count");
    if (count == nullptr || kind.name.empty())
      table.refuse("needs a name and a count, as in count = 8");
    kind.count = count_in(*count, 0);
    if (const Config* scored = variables.find(table, "scored")) kind.is_scored = scored->flag();
    kind.events = variables.texts(table, "event");
    read_phases(root.find("phases"), protocol, variables, kind);
    if (kind.phases.empty()) table.refuse("has no phase. Add [[phases]], or check their 'when'");
    // A trial with forced feedback says nothing about the decoder, so it is not scored.
    kind.is_scored &= std::ranges::count(kind.phases, Feedback::kForced, &Phase::feedback) == 0;
  }
  variables.set_trial(nullptr);
  for (const Config& table : trials->entries()) variables.require_used(table);
}

void read_alternating(const Config& entry, Protocol& protocol) {
  for (const std::string& name : entry.texts()) {
    const auto kind = std::ranges::find(protocol.trials, lower_case(name), &TrialKind::name);
    if (kind == protocol.trials.end())
      entry.refuse(
          fmt::format("names '{0}', and there is no [trials.{0}]. Correct the name", name));
    protocol.alternating.push_back(kind - protocol.trials.begin());
    if (kind->count != protocol.trials[protocol.alternating[0]].count)
      entry.refuse("names trials whose counts differ. Make them equal");
  }
}

std::vector<std::pair<std::string, std::string>> default_values(const Config& options) {
  std::vector<std::pair<std::string, std::string>> values;
  for (const Config& option : options.entries()) {
    if (option.is_text()) values.emplace_back(option.key(), option.text());
    if (option.is_number()) values.emplace_back(option.key(), fmt::format("{}", option.number()));
  }
  return values;
}

// The limits hold for the option's default, and for whatever replaces it.
void require_within_limits(const Config& form, Variables& variables) {
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
  form.read("min", min);
  form.read("max", max);
  if (min > max) form.refuse("has a min above its max. Exchange them");
  if (form.find("min") == nullptr && form.find("max") == nullptr) return;
  const Config& value = *variables.named(form.key());
  if (!value.is_number()) value.refuse("has limits in [forms], so it must be a number");
  if (value.number() >= min && value.number() <= max) return;
  value.refuse(fmt::format("is {}. This protocol allows {}", value.number(),
                           max == HUGE_VAL    ? fmt::format("{} or more", min)
                           : min == -HUGE_VAL ? fmt::format("{} or less", max)
                                              : fmt::format("{} to {}", min, max)));
}

void read_option_forms(const Config& forms, Variables& variables, Protocol& protocol) {
  for (const Config& table : forms.entries()) {
    table.allow_only({"label", "choices", "min", "max"});
    if (std::ranges::none_of(protocol.options,
                             [&](const auto& option) { return option.first == table.key(); }))
      table.refuse("is not in [options]. Add it there, or remove it here");
    OptionForm& form = protocol.option_forms.emplace_back(OptionForm{table.key()});
    table.read("label", form.label);
    table.read("choices", form.choices);
    require_within_limits(table, variables);
  }
}

void read_therapy(const Config& table, Variables& variables, TherapyOptions& options) {
  constexpr auto kHelp = std::to_array<std::string_view>({"never", "at first", "always"});
  constexpr auto kStarts = std::to_array<std::string_view>({"nothing", "others"});
  table.allow_only({"help", "max_false_assists", "start_from"});
  if (const Config* entry = variables.find(table, "help"))
    options.help = static_cast<TherapyOptions::Help>(entry->choice(kHelp));
  if (const Config* entry = variables.find(table, "max_false_assists"))
    options.max_false_detections =
        entry->number(kFalseDetectionBudgets[0], kFalseDetectionBudgets[1]);
  if (const Config* entry = variables.find(table, "start_from"))
    options.starts_from_others = kStarts[entry->choice(kStarts)] == "others";
}

void require_sound_therapy(const Protocol& protocol, const std::string& source) {
  const auto is_catch = [](const Phase* phase) {
    return phase->is_therapy() && phase->wanted == kRestClass;
  };
  if (protocol.is_therapy() && std::ranges::none_of(protocol.phases(), is_catch))
    fail("{}: therapy sets its threshold from catch trials, and has none. Add some.", source);
  for (const Phase* phase : protocol.phases()) {
    if (protocol.is_therapy() && (phase->is_choice() || phase->is_control()))
      fail("{}: therapy cannot share a run with a trained model. Use two protocols.", phase->place);
    if (phase->awaits_recovery && !protocol.is_therapy())
      fail("{}: only therapy can wait for recovery. Give the phase a duration_s.", phase->place);
  }
}

// The mark goes into the recording, so that whatever scores it later leaves out the same phases.
void mark_unscored_phases(Protocol& protocol) {
  const bool has_control = std::ranges::any_of(protocol.phases(), &Phase::is_control);
  const auto mark = [&](TrialKind& kind) {
    for (Phase& phase : kind.phases) {
      const bool is_decoded = phase.is_control() || phase.is_choice();
      const bool is_idle_cue = has_control && !is_decoded && !phase.wanted.empty();
      if (phase.feedback == Feedback::kForced || is_idle_cue || (is_decoded && !kind.is_scored))
        phase.events.emplace_back(kUnscoredLabel);
    }
  };
  std::ranges::for_each(protocol.trials, mark);
  for (TrialKind* kind : {&protocol.before, &protocol.between_blocks, &protocol.after}) mark(*kind);
}

void require_fixed_timeline(const Protocol& protocol) {
  for (const Phase* phase : protocol.phases()) {
    if (phase->feedback != Feedback::kNone || phase->command != Command::kNone || phase->until ||
        phase->awaits_operator || !phase->imagery)
      fail(
          "{}: a script can have no feedback, command, until or free imagery. Remove that, or "
          "remove script = true.",
          phase->place);
  }
}

}  // namespace

Protocol parse_protocol(std::string_view toml, const std::string& source,
                        std::span<const std::string> settings) {
  const Config root = Config::parse(toml, source);
  root.require_version(kProtocolFormatVersion, "protocols");
  root.allow_only({"version", "description", "recipe",    "eeg",          "device",
                   "scores",  "order",       "alternate", "blocks",       "repeats",
                   "options", "trials",      "phases",    "before",       "between_blocks",
                   "after",   "path",        "script",    "instructions", "forms",
                   "emg",     "therapy"});
  Variables variables(root.find("options"), settings);
  Protocol protocol{.name = filesystem::path(source).stem(), .text = decode_text(toml)};
  root.read("description", protocol.description);
  root.read("recipe", protocol.recipe);
  if (const Config* entry = root.find("eeg")) protocol.needs_eeg = entry->flag();
  if (const Config* entry = variables.find(root, "device"))
    protocol.device = static_cast<DeviceKind>(entry->choice(kDeviceKindNames));
  if (const Config* entry = variables.find(root, "scores"))
    protocol.scoring = static_cast<Scoring>(entry->choice(kScoringNames));
  if (const Config* entry = variables.find(root, "order"))
    protocol.order = static_cast<Order>(entry->choice(kOrderNames));
  if (const Config* entry = variables.find(root, "blocks")) protocol.n_blocks = count_in(*entry, 1);
  if (const Config* entry = variables.find(root, "repeats"))
    protocol.n_repeats = count_in(*entry, 0);
  if (const Config* entry = variables.find(root, "emg");
      entry != nullptr && lower_case(entry->text()) != "none")
    protocol.emg_channel = entry->text();
  if (const Config* table = root.find("path")) read_path(*table, variables, protocol.path);
  if (const Config* table = root.find("therapy")) read_therapy(*table, variables, protocol.therapy);
  read_trials(root, variables, protocol);
  if (const Config* entry = root.find("alternate")) read_alternating(*entry, protocol);
  read_phases(root.find("before"), protocol, variables, protocol.before);
  read_phases(root.find("between_blocks"), protocol, variables, protocol.between_blocks);
  read_phases(root.find("after"), protocol, variables, protocol.after);
  read_instructions(root.find("instructions"), variables, protocol);
  if (const Config* options = root.find("options")) {
    variables.require_used(*options);
    protocol.options = default_values(*options);
  }
  if (const Config* forms = root.find("forms")) read_option_forms(*forms, variables, protocol);
  if (const Config* entry = root.find("script")) protocol.is_script = entry->flag();
  require_sound_therapy(protocol, source);
  if (protocol.is_script) require_fixed_timeline(protocol);
  if (protocol.trials.empty() || protocol.trials[0].phases.empty())
    fail("{}: nothing would happen in it. Add [[phases]].", source);
  if (std::ranges::none_of(protocol.trials, [](const TrialKind& kind) { return kind.count > 0; }))
    fail("{}: nothing would happen in it. Give a trial a count above 0.", source);
  mark_unscored_phases(protocol);
  return protocol;
}

Protocol load_protocol(const std::string& name_or_path, std::span<const std::string> settings) {
  return parse_protocol(read_shipped_or_file(shipped_protocols(), name_or_path, "protocol"),
                        name_or_path, settings);
}

}  // namespace ambula
