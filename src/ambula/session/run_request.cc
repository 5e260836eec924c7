#include "ambula/session/run_request.h"

#include <algorithm>
#include <chrono>
#include <cmath>

#include "ambula/control/short_walks.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/core/version.h"
#include "ambula/decode/registry.h"
#include "ambula/device/open_device.h"
#include "ambula/device/reconnecting_device.h"
#include "ambula/io/decoded_channels.h"
#include "ambula/io/pending_work.h"
#include "ambula/model/decoding.h"
#include "ambula/model/model_channels.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/arming_gate.h"
#include "ambula/session/model_participants.h"
#include "ambula/session/open_broadcast.h"
#include "ambula/session/prepare_code.h"
#include "ambula/session/prepare_sham.h"
#include "ambula/session/prepare_therapy.h"
#include "ambula/session/resume.h"
#include "ambula/session/run_log.h"
#include "ambula/session/simulated_cap.h"
#include "ambula/session/simulated_learning.h"
#include "ambula/session/therapy_log.h"
#include "ambula/session/tuning.h"
#include "ambula/source/reconnecting_source.h"
#include "ambula/training/walking_stage.h"

namespace ambula {
namespace {

// A request must lie within these limits, which the messages of validate() repeat.
constexpr double kLeastMaxSilenceS = 0.05;
constexpr double kMostMaxSilenceS = 2;
constexpr double kLeastMaxWalkS = 1;
constexpr double kMostMaxWalkS = 3600;
constexpr double kLongMaxWalkS = 600;  // It leaves room for the six-minute walk test.
constexpr double kMostCountdownS = 60;
// A gap in LSL's time stamps of this share of `max_silence_s` means lost samples. It grows with
// that setting, since time stamps jitter as the samples' arrival does.
constexpr double kLslGapShare = 0.4;

void validate(const RunRequest& request, const Protocol& protocol) {
  if (!(request.duration_s > 0))
    fail("{} is {}. Give seconds above 0.", setting("duration"), request.duration_s);
  if (!(request.max_silence_s >= kLeastMaxSilenceS && request.max_silence_s <= kMostMaxSilenceS))
    fail("{} is {}. Give 0.05 to 2 seconds.", setting("max_silence"), request.max_silence_s);
  if (!(request.max_walk_s >= kLeastMaxWalkS && request.max_walk_s <= kMostMaxWalkS))
    fail("{} is {}. Give 1 to 3600 seconds.", setting("max_walk"), request.max_walk_s);
  if (!(request.countdown_s >= 0 && request.countdown_s <= kMostCountdownS))
    fail("{} is {}. Give 0 to 60 seconds.", setting("countdown"), request.countdown_s);
  if (!request.is_real_time && (is_live_source(request.source) || is_real_device(request.device)))
    fail("{} needs a source and a device that are simulated or recorded. Leave it out.",
         setting("speed", "max"));
  if (!request.left_out_channels.empty() && request.model.empty() && !protocol.is_therapy())
    fail("{} is for the channels of a model. Give {}, or leave it out.", setting("without"),
         setting("model"));
  if (!request.name.session.empty()) bids_label(request.name.session, "ses", setting("session"));
}

void leave_out_unused_equipment(const Protocol& protocol, RunRequest& request) {
  if (!protocol.needs_eeg) request.source = "none";
  if (!protocol.moves_device()) request.device = "none";
  request.waits_for_arming &= !device_type(request.device).is_absent;
}

// Each of a person's runs gets another order of trials, yet the same seed reproduces a whole study.
uint64_t seed_of(const RunRequest& request) {
  uint64_t stream = find_runs(request.name.study, request.name.subject).size();
  for (const char c : request.name.subject)
    stream = stream * 1'000'003 + static_cast<unsigned char>(c);
  return Random(request.seed, stream).bits() >> 32;
}

// A stream cannot show that it is simulated before it is open, so each counts as real.
bool is_real_source(const RunRequest& request) {
  const SourceType& type = source_type(request.source);
  if (!type.is_file) return type.is_live;
  const std::string path = type.scheme.place_in(request.source);
  return !is_simulated(open_recording(path, request.source_options.reading)->info());
}

void apply_arming_gate(const RunRequest& request, bool needs_operator_to_arm, PreparedRun& plan) {
  const Model& model = *plan.model;
  const bool is_in_console = request.is_from_console || request.waits_for_arming;
  const GateVerdict verdict = judge_model({
      .is_above_chance = model.weakest_validation().above_chance(),
      .p_value = model.weakest_validation().p_value,
      .is_model_simulated = model.simulated,
      // is_real_source() opens a file an extra time, so it is asked only for a simulated model.
      .is_source_real = model.simulated && is_real_source(request),
      .participants = participants_of(model, request.model),
      .subject = request.name.subject,
      .arms_at_once = request.arm,
      .needs_operator_to_arm = needs_operator_to_arm,
      .is_in_console = is_in_console,
      .ignore_chance = request.ignore_chance,
      .allow_simulated_model = request.allow_simulated_model,
      .allow_other_participant = request.allow_other_participant,
  });
  if (verdict.refusal && is_in_console) fail("{}", *verdict.refusal);
  if (verdict.refusal) fail("{}: {}", setting("model", request.model), *verdict.refusal);
  plan.arming_refusal = verdict.arming_refusal;
  plan.participant_warning = verdict.participant_warning;
  plan.warnings.insert(plan.warnings.end(), verdict.warnings.begin(), verdict.warnings.end());
  for (const std::string& text : verdict.overrides)
    plan.first_notes.push_back({0, "override", text});
}

void settle_arming(const RunRequest& request, PreparedRun& plan) {
  const DeviceType& device = device_type(request.device);
  const bool is_real = device.is_real;
  const bool needs_operator_to_arm = is_real || request.waits_for_arming;
  plan.arms_at_start = request.arm || !needs_operator_to_arm;
  plan.has_operator = request.has_operator;
  plan.moves_nobody = device.is_absent && request.is_real_time;
  plan.has_device = !device.is_absent;
  plan.is_state_assumed = !device.can_answer;
  if (plan.is_state_assumed)
    plan.warnings.push_back(fmt::format(
        "A device on {} cannot answer, and any listener, such as a recorder, passes for it.",
        device.scheme.title));
  if (!plan.arms_at_start && !plan.has_operator)
    plan.warnings.push_back(
        fmt::format("The device is not armed, so it will not move. {} arms it.", setting("arm")));
  if (is_real && !is_live_source(request.source) && plan.protocol.follows_eeg())
    plan.warnings.emplace_back(
        "The EEG is not a live person's, and the device is real. Keep everyone out of it.");
  if (plan.protocol.needs_model()) apply_arming_gate(request, needs_operator_to_arm, plan);
}

// The thresholds go into the run's copy of the model, so that a replay with it is the same.
Tuning settle_thresholds(const RunRequest& request, PreparedRun& plan) {
  if (!plan.model) {
    if (!request.thresholds.empty() || request.keeps_thresholds)
      fail("{} is for a model. Give {}, or leave it out.", setting("threshold"), setting("model"));
    return {};
  }
  const Tuning own = tuning_of(*plan.model);
  const std::optional<Tuning> kept =
      request.uses_models_thresholds
          ? std::nullopt
          : kept_tuning(request.name.study, request.name.subject, *plan.model);
  const Tuning tuning = with_settings(kept.value_or(own), request.thresholds, *plan.model);
  if (tuning == own) return own;
  with_context(setting("threshold"), [&] { validate(tuning, *plan.model, plan.protocol); });
  set_thresholds(tuning, *plan.model);
  plan.first_speed = tuning.speed;
  plan.is_tuned = true;
  if (kept && request.thresholds.empty())
    plan.warnings.push_back("The thresholds that were kept apply: " + describe(tuning) + ".");
  return tuning;
}

void check_protocol_needs(const RunRequest& request, PreparedRun& plan) {
  const std::vector<const Phase*> phases = plan.protocol.phases();
  if (!plan.protocol.emg_channel.empty())
    with_context("The EMG that must confirm each assist", [&] {
      return find_channels(plan.source->info().channels, {&plan.protocol.emg_channel, 1});
    });
  const bool has_arguments =
      std::ranges::any_of(phases, [](const Phase* phase) { return !phase->arguments.empty(); });
  if (has_arguments && is_real_device(request.device) && !plan.device->takes_arguments())
    plan.warnings.emplace_back(
        "The device is not told the target. If its firmware reads a command's arguments, put "
        "arguments = true in its file.");
  if (plan.model && decoder_type(plan.model->recipe.decoder).is_timed &&
      plan.protocol.needs_model() && plan.model->recipe.control.integrator.trigger_log_odds == 0)
    plan.warnings.emplace_back(
        "This model's trigger has the lowest threshold, and may fire after most cues whatever the "
        "person intends. If an earlier release trained it, train it again.");
}

void note_who_is_moved(const RunRequest& request, PreparedRun& plan) {
  const std::vector<const Phase*> phases = plan.protocol.phases();
  plan.allows_long_walks = !request.rehearses_short_walks && !is_real_device(request.device) &&
                           source_type(request.source).is_simulated;
  if (has_short_walks(plan))
    plan.warnings.push_back(fmt::format(
        "This model has not been tested while the device walks. So each walk ends by itself after "
        "{:g} s, and the next can start once the person has rested.",
        ShortWalks::kWalkS));
  const bool calibrates_walking = std::ranges::any_of(phases, [](const Phase* phase) {
    return std::ranges::count(phase->events, kWalkingRestLabel) > 0;
  });
  const bool is_moved = is_real_device(request.device) && !plan.device->claims_simulation();
  if (!calibrates_walking || is_moved || source_type(request.source).is_simulated) return;
  plan.first_events.emplace_back(kNobodyMovedLabel);
  plan.warnings.emplace_back("No real device moves the person, so training will not use this run.");
}

// Only an operator can arm again, so without one there is nothing to wait for.
void allow_reconnecting(const RunRequest& request, const DeviceConfig& config, PreparedRun& plan) {
  plan.awaits_source = request.has_operator && is_live_source(request.source);
  plan.awaits_device = request.has_operator && device_type(request.device).can_reconnect;
  if (plan.awaits_source)
    plan.source = reconnecting_source(std::move(plan.source), [request] {
      return open_source(request.source, request.source_options);
    });
  // Opening a serial port restarts an Arduino, so a device that is only silent is first given the
  // time to stand.
  if (plan.awaits_device)
    plan.device = reconnecting_device(
        std::move(plan.device),
        [address = request.device, kind = plan.protocol.device, config] {
          return open_device(address, kind, config);
        },
        config.stop_within_s);
}

// A gap endangers nobody unless the signal steers a device: through a decoder, or through the
// markers of an enabling switch, whose release may have been lost.
double tolerated_gap_s(const RunRequest& request, const PreparedRun& plan) {
  const bool can_move = plan.protocol.moves_device() && !device_type(request.device).is_absent;
  const bool is_steered = plan.protocol.follows_eeg() || !plan.enabling_switch.held_label.empty();
  return can_move && is_steered ? 0 : request.max_silence_s;
}

// Returns the earlier run's yoke, if it was a sham.
std::optional<Yoke> resume(RunRequest& request, PreparedRun& plan) {
  const UnfinishedRun earlier = find_run_to_resume(request.name, plan.protocol.name);
  if (!request.settings.empty() && request.settings != earlier.settings)
    fail("{} keeps the options of the earlier run. Leave out {}.", setting("resume"),
         setting("set"));
  request.settings = earlier.settings;
  plan.protocol = load_protocol(request.protocol, request.settings);
  if (plan.protocol.text != read_file(earlier.files.extra("protocol.toml")))
    fail("{}: the protocol has changed since the earlier run. Begin a new run.", setting("resume"));
  plan.seed = earlier.seed;
  plan.n_trials_done = earlier.n_trials_done;
  plan.first_notes.push_back({0, kResumesNote, earlier.files.stem.filename()});
  plan.first_notes.push_back({0, kTrialsDoneNote, std::to_string(earlier.n_trials_done)});
  plan.last_step = earlier.last_step;
  if (plan.last_step != Command::kNone)
    plan.first_notes.push_back({0, kLastStepNote, std::string(to_string(plan.last_step))});
  return yoke_in(read_whole_log(earlier.files));
}

// A protocol with the option `device` takes the kind from the device's file, unless that is set.
void follow_kind_of_device(const DeviceConfig& config, RunRequest& request, Protocol& protocol) {
  const auto is_option = [](const auto& option) { return option.first == "device"; };
  const auto is_set = [](const std::string& setting) { return setting.starts_with("device="); };
  if (!config.kind || !protocol.is_therapy() || std::ranges::none_of(protocol.options, is_option) ||
      std::ranges::any_of(request.settings, is_set))
    return;
  request.settings.push_back(fmt::format("device={}", to_string(*config.kind)));
  protocol = load_protocol(request.protocol, request.settings);
}

void connect(RunRequest& request, const DeviceConfig& config, PreparedRun& plan) {
  // The protocol takes the device's kind if that can do all its commands. One that only starts and
  // stops suits a wheelchair as well as an exoskeleton.
  const auto suits = [&](const Phase* phase) {
    return is_legal(*config.kind, phase->starts_and_stops() ? Command::kStart : phase->command);
  };
  if (config.kind && std::ranges::all_of(plan.protocol.phases(), suits))
    plan.protocol.device = *config.kind;
  SourceOptions& options = request.source_options;
  options.is_real_time = request.is_real_time;
  options.lsl.max_gap_s = kLslGapShare * request.max_silence_s;
  // A simulated person must not repeat the noise of the run that is continued.
  options.person.seed = plan.seed + plan.n_trials_done;
  if (source_type(request.source).is_simulated) {
    match_simulated_cap(plan.protocol, plan.model ? &*plan.model : nullptr, options);
    options.person.skill = skill_today(options.person, request.name);
    plan.first_notes.push_back({0, "simulated_skill", fmt::format("{:.3f}", options.person.skill)});
  }
  // The device is opened first, since a source's samples pile up from the moment that it is open.
  plan.device = open_device(request.device, plan.protocol.device, config);
  // Therapy has no trained model, and publishes its bar as the probability of moving.
  Model bar;
  bar.recipe.decoder = "therapy";
  plan.broadcast = open_broadcast(request, plan.model                   ? &*plan.model
                                           : plan.protocol.is_therapy() ? &bar
                                                                        : nullptr);
  plan.source = open_source(request.source, options);
  const RecordingInfo& info = plan.source->info();
  plan.warnings.insert(plan.warnings.end(), info.warnings.begin(), info.warnings.end());
  if (!plan.model) return;
  const NonEegChannels non_eeg = find_non_eeg(plan.model->recipe.signal.channels, info.channels);
  if (non_eeg.is_certain && plan.protocol.needs_model() && is_real_device(request.device))
    fail("This model may not move a device. {}", *non_eeg.warning);
  if (non_eeg.warning) plan.warnings.push_back(*non_eeg.warning);
  const auto note = with_context(setting("source", request.source), [&] {
    Decoding decoding(*plan.model, info.channels);
    for (const std::string& channel : request.left_out_channels) decoding.leave_out(channel);
    for (const std::string& channel : request.bad_channels) {
      if (uses_channel(*plan.model, channel)) decoding.leave_out(channel);
    }
    plan.left_out_channels = decoding.left_out();
    return decoding.stream().note();
  });
  if (note) plan.warnings.push_back(*note);
}

void create_files(const RunRequest& request, PreparedRun& plan) {
  for (const std::string& warning : add_subject(request.name.study, request.name.subject))
    plan.warnings.push_back(warning);
  RunName name = request.name;
  name.task = plan.protocol.name;
  plan.under_way = std::make_shared<PendingWork>(name.study);
  plan.files = plan.under_way->begin_run(name, plan.source->info());
  for (const std::string& channel : request.bad_channels) mark_bad_channel(plan.files, channel);
  write_file(plan.files.extra("protocol.toml"), plan.protocol.text);
  if (plan.model) write_file(plan.files.extra("model.safetensors"), serialise(*plan.model));
  if (plan.therapy) {
    const std::string bytes = serialise(*plan.therapy);
    for (const std::string_view ending : {kFirstTherapyModel, kLastTherapyModel})
      write_file(plan.files.extra(ending), bytes);
  }
  std::vector<Note> notes{
      {0, "format_version", std::to_string(kStudyFormatVersion)},
      {0, "written_by", fmt::format("ambula {}", version())},
      {0, "started",
       fmt::format("{:.3f}", std::chrono::duration<double>(
                                 std::chrono::system_clock::now().time_since_epoch())
                                 .count())},
      {0, "protocol", plan.protocol.name},
      {0, "seed", std::to_string(plan.seed)},
      {0, "source", split_once(request.source, ':').first},
      {0, "device_link", split_once(request.device, ':').first},
      {0, "max_silence_s", fmt::format("{}", request.max_silence_s)},
      {0, "max_walk_s", fmt::format("{}", request.max_walk_s)},
      {0, "start_within_s", fmt::format("{}", plan.guard.supervisor.max_start_s)},
      {0, "stop_within_s", fmt::format("{}", plan.guard.supervisor.max_stop_s)}};
  if (plan.model) notes.push_back({0, "model", plan.model_name});
  if (!request.recipe.empty()) {
    // A study's own recipe is named from its folder, so that the study can be moved.
    const auto inside = filesystem::path(request.recipe).lexically_relative(request.name.study);
    notes.push_back({0, "recipe",
                     inside.empty() || *inside.begin() == ".." ? request.recipe : inside.string()});
  }
  notes.insert(notes.end(), request.notes.begin(), request.notes.end());
  for (const std::string& option : request.settings) notes.push_back({0, "option", option});
  plan.first_notes.insert(plan.first_notes.begin(), notes.begin(), notes.end());
  for (const std::string& warning : plan.warnings)
    plan.first_notes.push_back({0, "warning", warning});
}

}  // namespace

PreparedRun prepare_run(RunRequest request) {
  PreparedRun plan;
  request.name.subject = bids_label(request.name.subject, "sub", setting("subject"));
  const std::optional<Treatment> treatment = follow_design(request);
  std::optional<Yoke> yoke = take_partners_run(request);
  plan.protocol = load_protocol(request.protocol, request.settings);
  plan.seed = seed_of(request);
  const DeviceConfig config = load_device_config(request.device_config);
  if (request.resumes) {
    yoke = resume(request, plan);
  } else {
    follow_kind_of_device(config, request, plan.protocol);
  }
  // Which equipment is used depends on the options, which a run that resumes has only now.
  if (request.leaves_out_unused_equipment) leave_out_unused_equipment(plan.protocol, request);
  validate(request, plan.protocol);
  if (!request.model.empty() && !plan.protocol.is_therapy()) plan.model = load_model(request.model);
  if (request.may_lengthen_max_walk && plan.model && plan.model->motion &&
      plan.model->motion->walking_level)
    request.max_walk_s = kLongMaxWalkS;
  plan.model_name = filesystem::path(request.model).stem();
  if (plan.model && request.no_adapt) plan.model->recipe.control.adapts = false;
  const std::string& recipe = request.recipe.empty() ? plan.protocol.recipe : request.recipe;
  if (request.is_real_time && plan.protocol.needs_eeg && !plan.protocol.follows_eeg() &&
      !plan.protocol.is_endless())
    plan.estimate = recipe.empty() ? Recipe() : load_recipe(recipe);
  require_suitable_model(plan.protocol, plan.model ? &*plan.model : nullptr);
  if (plan.protocol.is_endless() && !request.is_real_time &&
      source_type(request.source).is_simulated && std::isinf(request.duration_s))
    fail("the protocol '{}' has no end, and at {} it would fill the disk. Give {}.",
         plan.protocol.name, setting("speed", "max"), setting("duration"));
  const bool needs_operator = std::ranges::any_of(plan.protocol.phases(), [](const Phase* phase) {
    return phase->feedback == Feedback::kOperator && !phase->awaits_operator;
  });
  if (needs_operator && !request.has_operator)
    fail(
        "In the protocol '{}' the operator walks the device. Run it in real time, from the console "
        "or a terminal.",
        plan.protocol.name);
  const Tuning tuning = settle_thresholds(request, plan);
  plan.duration_s = request.duration_s;
  plan.countdown_s = request.countdown_s;
  settle_arming(request, plan);
  const bool has_switch = !request.enabling_switch.empty();
  if (has_switch) {
    plan.enabling_switch = SwitchInput::open(request.enabling_switch);
    plan.first_notes.push_back({0, "enabling_switch", request.enabling_switch});
  }
  if (plan.enabling_switch.is_on_console && !request.is_from_console)
    fail(
        "Only the console's own runs can take their enabling switch from it. Use a gamepad or a "
        "marker.");
  if (request.waits_for_arming) plan.operator_seen_s = request.operator_seen_s;
  std::optional<TherapyStart> therapy;
  if (plan.protocol.is_therapy())
    therapy = find_therapy_start(request, plan.protocol, !is_real_source(request));
  // Reading other people's runs takes time, and a source's samples pile up once it is open.
  const Partners partners =
      look_for_partners(request, treatment, plan.protocol, therapy && therapy->simulated);
  start_lab_code(request, plan);
  connect(request, config, plan);
  if (therapy) prepare_therapy(request, *std::move(therapy), plan);
  prepare_sham(request, treatment, partners, std::move(yoke), plan);
  if (plan.device->claims_simulation()) plan.first_notes.push_back({0, kSimulatedDeviceNote, ""});
  check_protocol_needs(request, plan);
  note_who_is_moved(request, plan);
  allow_reconnecting(request, config, plan);
  plan.tolerated_gap_s = tolerated_gap_s(request, plan);
  plan.guard = {{.kind = plan.protocol.device,
                 .max_movement_s = request.max_walk_s,
                 .max_start_s = config.start_within_s,
                 .max_stop_s = config.stop_within_s},
                request.max_silence_s,
                request.is_real_time,
                has_switch};
  require_no_sham_with_lab_code(plan);
  create_files(request, plan);
  limit_lab_code(plan);
  if (request.keeps_thresholds)
    keep_tuning(request.name.study, request.name.subject, *plan.model, tuning);
  return plan;
}

}  // namespace ambula
