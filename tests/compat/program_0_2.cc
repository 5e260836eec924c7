// A program as it was written against release 0.2: it brings a decoder, a source and a device of
// its own, and drives each layer of a run, from Guard up to the console. Nothing is in real time.
// It is frozen. If it no longer builds or passes, mend the library or src/compat.
#include <fmt/core.h>

#include <algorithm>
#include <condition_variable>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <stdexcept>

#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/decode/registry.h"
#include "ambula/io/block_reader.h"
#include "ambula/protocol/simulated_recording.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/server/console.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/live_run.h"
#include "ambula/session/replay.h"
#include "ambula/session/run_request.h"
#include "ambula/training/rehearsal.h"
#include "ambula/training/request.h"

namespace {

using namespace ambula;

constexpr double kRateHz = 128;
// This only keeps a broken library from hanging the program.
constexpr double kPatienceS = 300;
constexpr const char* kRecipe = "decoder.name = 'tangent'\nsignal.channels = ['C3', 'Cz', 'C4']";

void expect(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

template <typename Work>
void expect_refusal(Work work, const char* what) {
  try {
    work();
  } catch (const InputError&) {
    return;
  }
  expect(false, what);
}

size_t count_notes(const std::vector<Note>& notes, const std::string& what) {
  return std::ranges::count(notes, what, &Note::what);
}

std::unique_ptr<RecordingReader> simulated(const std::string& protocol, uint64_t seed) {
  return simulate_recording(
      {{.seed = seed, .skill = 1, .sampling_rate_hz = kRateHz}, protocol, 12});
}

// Obeys at once, and keeps what it was sent.
class Treadmill : public Device {
 public:
  void send(double /*time_s*/, Command command) override {
    commands.push_back(command);
    state = command == Command::kStart ? DeviceState::kWalking : DeviceState::kStanding;
  }
  DeviceReport poll(double /*time_s*/) override { return {.state = state, .faults = faults}; }
  std::string fault_detail() const override { return "the belt slipped"; }

  std::vector<Command> commands;
  DeviceState state = DeviceState::kStanding;
  FaultSet faults;
};

// Lets another thread release a run's samples, so that its requests come at known times.
class Turnstile {
 public:
  // Lets the samples up to `time_s` pass, and returns when the run has asked for more.
  void advance_to(double time_s) {
    std::unique_lock lock(mutex_);
    limit_s_ = time_s;
    is_reached_ = false;
    changed_.notify_all();
    expect(changed_.wait_for(lock, std::chrono::duration<double>(kPatienceS),
                             [&] { return is_reached_; }),
           "the run stopped taking samples");
  }

  void open() {
    const std::scoped_lock lock(mutex_);
    limit_s_ = HUGE_VAL;
    changed_.notify_all();
  }

  bool lets_pass(double time_s, double timeout_s) {
    std::unique_lock lock(mutex_);
    if (time_s < limit_s_) return true;
    is_reached_ = true;
    changed_.notify_all();
    return changed_.wait_for(lock, std::chrono::duration<double>(timeout_s),
                             [&] { return time_s < limit_s_; });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  double limit_s_ = 0;
  bool is_reached_ = false;
};

// The simulated person behind a turnstile. They imagine walking, whatever the run asks for.
class EagerPerson : public Source {
 public:
  EagerPerson(std::unique_ptr<Source> person, Turnstile& turnstile)
      : person_(std::move(person)), turnstile_(turnstile) {
    info_ = person_->info();
    person_->follow({.imagery = Imagery::kFeet});
  }

  Pull pull(Arrival& arrival, double timeout_s) override {
    if (!turnstile_.lets_pass(n_samples_ / kRateHz, timeout_s)) return Pull::kNothing;
    const Pull result = person_->pull(arrival, timeout_s);
    if (result == Pull::kSamples) n_samples_ += arrival.block.n_samples();
    return result;
  }

 private:
  std::unique_ptr<Source> person_;
  Turnstile& turnstile_;
  size_t n_samples_ = 0;
};

void add_decoders() {
  DecoderType own{.name = "lab_tangent",
                  .default_bands_hz = decoder_type("tangent").default_bands_hz,
                  .options = decoder_type("tangent").options,
                  .make = decoder_type("tangent").make};
  register_decoder(own);
  own.name = "lab_network";
  own.options.push_back({"epochs", 10, 1, 100, true});
  register_decoder(own);
  expect(decoder_type("lab_network").is_network && !decoder_type("lab_tangent").is_network,
         "an option named epochs does not make a network");
}

Model train_and_rehearse() {
  TrainingRequest request;
  request.recordings = {{"day1", [] { return simulated("calibration", 1); }}};
  request.recipe = parse_recipe("signal.channels = ['FCz', 'C3', 'C1', 'Cz', 'C2', 'C4']", "mine");
  request.decoders = {"lab_network"};
  request.epochs = 3;
  expect(load_training_data(request).recipe.decoder_settings.at("epochs") == 3,
         "the epochs did not reach the decoder");

  request.decoders = {"lab_tangent"};
  request.epochs.reset();
  const Training training = run_training(request);
  const Model& model = training.summary.model;
  expect(model.validation.above_chance(), "the model is at chance");

  const Rehearsal rehearsal(training.data,
                            cross_validate(training.data, {.predict_decisions = true}));
  const auto total = [&](const Thresholds& thresholds) {
    SelfPacedScore sum;
    for (const SelfPacedScore& part : rehearsal.play({model.recipe.control.integrator, thresholds}))
      sum += part;
    return sum;
  };
  const SelfPacedScore fitted = total(*model.thresholds);
  expect(fitted.move_spans == 12 && fitted.hits() >= 6, "the rehearsal hardly started");
  expect(total({1.5, 0.1}).starts() == 0, "the rehearsal started below its threshold");
  expect(rehearsal.window_s() == training.data.recipe.window.length_s &&
             !rehearsal.rest_probabilities(Rehearsal::kParts - 1).empty(),
         "the rehearsal has no rest");
  return model;
}

void use_stages(Model model) {
  expect(!model.motion && stages_of(model).size() == 1, "there is a second stage");
  model.motion.set({.validation = {.p_value = 0.9}});
  expect(model.motion && model.motion->validation.p_value == 0.9 &&
             stages_of(model)[1] == &*model.motion && model.motion.size() == 1,
         "the second stage was not set");
  std::erase_if(model.motion, [](const Model& stage) { return stage.validation.p_value > 0.5; });
  expect(!model.motion, "the second stage stayed");
}

void use_loop(const Model& model) {
  const auto recording = simulated("free", 2);
  BlockReader blocks(*recording, 50);
  Treadmill treadmill;
  std::vector<double> evidence;
  Loop loop(model, blocks.channels(), treadmill, {{0, 1000, true}},
            [&](const Decision& decision) { evidence.push_back(decision.reading.evidence); });
  loop.follow_switches(recording->info());
  expect_refusal([&] { loop.leave_out("Oz"); }, "a channel that is not used was left out");
  for (Block block; blocks.next(block);) loop.push(block);
  const LoopSummary summary = loop.finish();
  const size_t n_starts = std::ranges::count(treadmill.commands, Command::kStart);
  expect(n_starts >= 6 && summary.dose.starts == n_starts && summary.control.starts() == n_starts,
         "the loop's starts do not add up");
  expect(treadmill.state == DeviceState::kStanding, "the loop left the device walking");
  expect(summary.end_s == recording->info().n_samples / kRateHz && !evidence.empty(),
         "the loop skipped samples");
}

void use_guard(const std::string& study) {
  const RecordingInfo info = simulated("free", 3)->info();
  add_subject(study, "G");
  const RunFiles files = create_run({study, "G", "1", "own"}, info);
  Recorder recorder(files, info, "");
  Treadmill treadmill;
  Guard guard(treadmill, recorder, {.is_real_time = false, .has_enabling_switch = true});
  guard.set_policy({.has_operator = true});
  const auto step = [&](double signal_s, Command request) {
    guard.begin_block(signal_s, true, 0);
    guard.report_signal({.signal_s = signal_s});
    const GuardStatus status = guard.step(signal_s, {.request = request});
    guard.end_block();
    return status;
  };

  expect(step(1, Command::kNone).arming == ArmingState::kDisarmed, "it did not begin disarmed");
  guard.hold_switch(0.5);
  expect(step(1.25, Command::kStart).command == Command::kNone, "it moved while disarmed");
  guard.allow_arming();
  const GuardStatus armed = guard.serve_arming();
  expect(armed.is_armed && armed.needs_fresh_evidence && !armed.holds_protocol, "it did not arm");
  expect(step(2, Command::kStart).command == Command::kNone && guard.held_back().size() == 1,
         "it moved without the enabling switch");
  expect(guard.hold_switch(100).is_enabled, "the switch is not held");
  expect(step(3, Command::kStart).command == Command::kStart, "it did not start");
  expect(step(4, Command::kNone).state == DeviceState::kWalking && !guard.tick().is_still,
         "it does not know of the walk");
  guard.mark_unwanted();

  const GuardStatus stopped = guard.raise(Fault::kEmergencyStop, "the red button");
  expect(stopped.command == Command::kStop && !stopped.is_armed &&
             stopped.latched == Fault::kEmergencyStop,
         "a fault did not stop it");
  expect(step(10, Command::kStart).command == Command::kNone, "it moved after a fault");
  guard.allow_arming();
  expect(guard.arm().is_armed && !guard.status().latched.any(), "it did not arm again");
  expect(!guard.disarm().is_armed, "it did not disarm");

  treadmill.faults = Fault::kDeviceFault;
  expect(step(11, Command::kNone).latched.has(Fault::kDeviceFault) && guard.arming_obstacle(),
         "the device's fault was missed");
  treadmill.faults = {};
  guard.note("own", "a line of the program's");
  guard.close();
  const GuardStatus last = guard.wind_down();
  expect(last.is_still && last.arming == ArmingState::kEnded && !guard.why_never_armed(),
         "it did not end");
  guard.release_device();
  recorder.close();

  const std::vector<FaultRecord> faults = guard.faults();
  expect(faults.size() == 2 && faults[0].time_s == 4 && faults[0].detail == "the red button" &&
             faults[1].detail == "the belt slipped",
         "the faults are not as they came");
  expect(guard.commands(0).at(0).time_s == 3 && guard.commands(1).at(0).command == Command::kStop &&
             guard.motions().size() >= 2,
         "the commands are not as they were sent");
  expect(std::ranges::count(treadmill.commands, Command::kStart) == 1 && guard.dose().starts == 1 &&
             guard.dose().unwanted_starts == 1,
         "the dose is wrong");
  const std::vector<Note> notes = recorder.notes(0);
  expect(count_notes(notes, "armed") == 2 && count_notes(notes, "fault") == 2 &&
             count_notes(notes, "own") == 1 && !recorder.trouble(),
         "the log is incomplete");
  expect(std::ranges::count(recorder.events(), "command START", &Event::label) == 1 &&
             read_file(files.extra("log.tsv")).find("the red button") != std::string::npos,
         "the recorder missed something");
}

RunRequest simulated_run(const std::string& protocol, const std::string& model,
                         const std::string& study) {
  return {.protocol = protocol,
          .source = "sim",
          .source_options = {.person = {.skill = 1}},
          .device = "sim",
          .model = model,
          .name = {study, "P01", "1"},
          .is_real_time = false};
}

void use_pipeline(const std::string& model, const std::string& study) {
  RunRequest request = simulated_run("control-test", model, study);
  request.settings = {"trials=3"};
  PreparedRun plan = prepare_run(request);
  Recorder recorder(plan.files, plan.source->info(),
                    decision_header(plan.model->recipe.class_names()));
  Guard guard(*plan.device, recorder, plan.guard);
  Pipeline pipeline(plan, recorder, guard);
  Tuning tuning = pipeline.progress().tuning;
  expect(tuning.thresholds.start == plan.model->thresholds->start, "the thresholds are another's");
  tuning.speed = 1.5;
  pipeline.tune(tuning);
  pipeline.leave_out("FCz");
  pipeline.ask(OperatorRequest::kMark);

  const std::atomic<bool> should_end = false;
  pipeline.run(should_end);
  expect(guard.wind_down().is_still && guard.faults().empty(), "the pipeline ended badly");
  recorder.close();

  const PipelineTotals& totals = pipeline.totals();
  const RunProgress progress = pipeline.progress();
  expect(totals.is_complete && pipeline.trials().size() == 3 && progress.scene.n_trials_done == 3,
         "the protocol was not finished");
  expect(progress.tuning.speed == 1.5 && count_notes(recorder.notes(0), "mark") == 1 &&
             progress.left_out_channels == std::vector<std::string>{"FCz"},
         "a request was not served");
  expect(guard.dose().starts > 0 && totals.loop.decision_ms.count() > 0, "nothing was decided");
  expect(progress.time_s == totals.n_samples / kRateHz &&
             open_recording(plan.files.raw("eeg.vhdr"))->info().n_samples == totals.n_samples,
         "samples were lost");
}

void run_and_replay(const std::string& model, const std::string& study) {
  RunRequest request = simulated_run("free", model, study);
  request.duration_s = 90;
  LiveRun run(prepare_run(request));
  expect(run.wait(kPatienceS) && !run.is_stuck(), "the run did not end");
  const RunSummary live = run.summary();
  const ReplaySummary again = replay(*open_recording(live.recording), load_model(model));
  expect(live.simulated && live.device_stands && live.faults.empty(), "the run failed");
  expect(live.totals.loop.dose.starts > 0 &&
             again.loop.dose.starts == live.totals.loop.dose.starts &&
             again.loop.decision_ms.count() == live.totals.loop.decision_ms.count(),
         "the replay differs from the run");
}

void operate_run(const std::string& model, const std::string& study) {
  RunRequest request = simulated_run("free", model, study);
  request.duration_s = 1000;
  request.has_operator = true;
  request.waits_for_arming = true;
  PreparedRun plan = prepare_run(request);
  Turnstile turnstile;
  plan.source = std::make_unique<EagerPerson>(std::move(plan.source), turnstile);
  const std::unique_ptr<LiveRun, void (*)(LiveRun*)> run(new LiveRun(std::move(plan)), dispose);
  const auto is_walking = [&] { return run->status().state == DeviceState::kWalking; };

  turnstile.advance_to(10);
  expect(run->progress().time_s == 10 && run->progress().is_waiting && run->status().is_still &&
             !run->status().is_armed && !run->arming_obstacle(),
         "the run does not wait for arming");
  Tuning tuning = run->progress().tuning;
  tuning.thresholds = {0.3, 0.6};
  expect_refusal([&] { run->tune(tuning); }, "a stop above the start was accepted");
  expect_refusal([&] { run->hold_switch(true); }, "a switch that is not there was held");
  expect_refusal([&] { run->mark_bad("Nose"); }, "a channel that is not there was marked");
  tuning.thresholds = {0.5, 0.1};
  run->tune(tuning);
  run->ask(OperatorRequest::kArm);
  turnstile.advance_to(25);
  expect(is_walking() && run->progress().tuning.thresholds.start == 0.5, "the run did not walk");

  run->leave_out("C1");
  run->ask(OperatorRequest::kMarkUnwanted);
  turnstile.advance_to(26);
  expect(run->progress().left_out_channels.empty() && count_notes(run->notes(0), "refused") == 1,
         "a channel was left out during a walk");
  run->ask(OperatorRequest::kPause);
  turnstile.advance_to(32);
  expect(run->progress().is_paused && run->status().is_still, "the run did not pause");
  run->ask(OperatorRequest::kResume);
  turnstile.advance_to(47);
  expect(is_walking(), "the run did not resume");

  run->stop(Fault::kEmergencyStop, "the red button");
  expect(!run->status().is_armed && !is_walking(), "stop() returned before it had stopped");
  turnstile.advance_to(55);
  expect(run->status().arming == ArmingState::kFaulted && run->status().is_still && !run->wait(0),
         "the fault does not hold the run");
  run->mark_bad("C1");
  turnstile.advance_to(60);
  run->ask(OperatorRequest::kArm);
  turnstile.advance_to(61);
  expect(run->status().is_armed && run->progress().left_out_channels.size() == 1,
         "the run did not go on without a channel");
  run->disarm();
  expect(!run->status().is_armed, "the run did not disarm");

  run->abort();
  turnstile.open();
  expect(run->wait(kPatienceS), "the run did not end");
  const RunSummary summary = run->summary();
  expect(summary.faults.size() == 1 && summary.faults[0].time_s == 47 && !summary.ended_by_fault &&
             summary.device_stands && summary.totals.loop.dose.starts >= 2 &&
             summary.totals.loop.dose.unwanted_starts == 1,
         "the summary is not of this run");
  expect(run->plan().protocol.name == "free" &&
             run->recent_signal().n_channels == run->channels().size() &&
             std::ranges::any_of(run->notes(0), is_for_operator),
         "the ended run cannot be read");
}

void use_console(const std::string& study) {
  const std::atomic<bool> interrupt = false;
  server::Console console(study, 1, interrupt);
  write_file(study + "/mine.toml", kRecipe);
  const auto run = [&](Json order) {
    order["fast_forward"] = true;
    console.start_run(order);
    Json state = console.state();
    while (state["run"]["ended"] == false) state = console.state();
    return state["run"]["summary"];
  };

  expect_refusal([&] { console.setup(); }, "there is a set-up already");
  console.set_up({{"subject", "P01"}, {"session", "1"}, {"recipe", "mine.toml"}, {"skill", 1}});
  expect(console.setup().subject == "P01" && console.catalogue()["participants"][0] == "P01",
         "the participant was not set up");
  const Json calibration{{"protocol", "calibration"},
                         {"options", {{"trials", 12}, {"still", "no"}}}};
  expect(console.preview(calibration)["trials"] == 24, "the preview is of another run");
  console.brief(calibration);
  expect(console.display()["screen"] == "briefing", "the participant was not briefed");
  const Json recording = run(calibration)["recording"];
  expect_refusal([&] { console.running(); }, "the run is still under way");
  expect_refusal([&] { console.tune({{"start", 0.7}}); }, "an ended run was tuned");

  console.start_training({{"runs", {recording}}, {"decoders", {"tangent"}}});
  while (console.state()["training"]["running"] == true) continue;
  const Json model = console.history()["models"].at(0)["path"];
  const Json summary = run({{"protocol", "control-test"},
                            {"model", model},
                            {"options", {{"trials", 3}}},
                            {"thresholds", {{"start", 0.625}, {"stop", 0.25}}},
                            {"keep_thresholds", true}});
  expect(summary["complete"] == true && summary["dose"]["starts"] > 0, "the test did not walk");
  expect(console.thresholds({{"model", model}})["kept"]["start"] == 0.625, "nothing was kept");
  console.stop();
  console.leave();
  console.end();
  expect(console.signal().is_null(), "there is a signal without a source");

  expect(console.answer({{"questionnaire", "Borg"}, {"ratings", {11}}})["scores"]["exertion"] == 11,
         "the rating was not scored");
  console.refile({{"to_subject", "P02"}});
  const Json history = console.history();
  expect(console.setup().subject == "P02" && history["runs"].size() == 2 &&
             history["models"].size() == 1 && history["questionnaires"].size() == 1,
         "the day did not follow its code");
  console.close_participant();
  expect(console.state()["setup"].is_null(), "the participant stayed");
}

}  // namespace

int main(int argc, char** argv) try {
  expect(argc == 2, "give a scratch folder");
  const std::string folder = argv[1];
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  add_decoders();
  const std::string model = folder + "/a.model";
  write_file(model, serialise(train_and_rehearse()));
  use_stages(load_model(model));
  use_loop(load_model(model));
  use_guard(folder + "/study");
  use_pipeline(model, folder + "/study");
  run_and_replay(model, folder + "/study");
  operate_run(model, folder + "/study");
  use_console(folder + "/console");
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
