#include "ambula/server/console.h"

#include <algorithm>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/error.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/report/report.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/views.h"
#include "ambula/session/run_json.h"

namespace ambula::server {
namespace {

// The pages ask again as soon as they are answered, so these waits set their pace.
constexpr double kStateWaitS = 0.08;
constexpr double kDisplayWaitS = 0.03;
constexpr double kSignalWaitS = 0.2;
// During its wait, display() looks this often for a new phase.
constexpr double kPhasePollS = 0.002;
constexpr double kSummaryPeriodS = 1;
constexpr size_t kNotesShown = 8;
// A tone begins each step of the guided test, and another tells the person to open their eyes.
constexpr double kGuidedStepToneHz = 660;
constexpr int kGuidedEndToneHz = 880;

bool is_under_way(const std::shared_ptr<LiveRun>& run) { return run && !run->wait(0); }

Json arming_view(const LiveRun& run) {
  const ArmingState state = run.status().arming;
  const bool may_be_armed = state != ArmingState::kArmed && state != ArmingState::kEnded;
  return {{"state", to_string(state)},
          {"obstacle", may_be_armed ? run.arming_obstacle().value_or("") : ""}};
}

}  // namespace

Console::Console(std::string study, uint64_t seed, const std::atomic<bool>& interrupt)
    : study_(std::move(study)), seed_(seed), interrupt_(interrupt) {
  make_folder(study_);
}

Console::~Console() {
  if (is_under_way(current_.run)) current_.run->stop(Fault::kInterrupted);
}

Console::Snapshot Console::snapshot() const {
  const std::scoped_lock lock(mutex_);
  return current_;
}

Setup Console::setup() const {
  const std::optional<Setup> chosen = snapshot().setup;
  if (!chosen) fail("Choose a participant first.");
  return *chosen;
}

std::shared_ptr<LiveRun> Console::running() const {
  std::shared_ptr<LiveRun> run = snapshot().run;
  if (!is_under_way(run)) fail("No run is under way.");
  return run;
}

// Ends the check and drops the last run, or throws if a run or a training is under way. They
// exclude each other, since a source can have only one reader, and training would take the run's
// cores.
void Console::make_idle() {
  Snapshot current = snapshot();
  if (is_under_way(current.run)) fail("A run is under way. End it first.");
  if (current.training && current.training->is_running())
    fail("Training is under way. Wait for it, or cancel it.");
  const std::scoped_lock lock(mutex_);
  current_.check.reset();
  current_.run.reset();
}

Json Console::catalogue() const { return catalogue_of(study_); }

Json Console::history() const { return history_of(study_, setup().subject); }

void Console::set_up(const Json& json) {
  const std::scoped_lock starting(starting_);
  const Setup chosen = parse_setup(json, study_);
  make_idle();
  add_subject(study_, chosen.subject);
  const std::scoped_lock lock(mutex_);
  current_.setup = chosen;
  current_.training.reset();
  current_.check_model.reset();
}

void Console::start_check() {
  const std::scoped_lock starting(starting_);
  const RunRequest request = request_of(setup(), study_);
  make_idle();
  auto check = std::make_shared<SignalCheck>(open_source(request.source, request.source_options));
  const std::scoped_lock lock(mutex_);
  current_.check = std::move(check);
}

void Console::compare_check_with(const std::string& model) {
  std::shared_ptr<const Model> loaded;
  if (!model.empty()) loaded = std::make_shared<Model>(load_model(inside_study(study_, model)));
  const std::scoped_lock lock(mutex_);
  current_.check_model.swap(loaded);
}

void Console::start_guided_test() {
  const auto check = snapshot().check;
  if (!check) fail("Connect to the source first.");
  check->start_guided_test();
}

void Console::start_training(const Json& order) {
  const std::scoped_lock starting(starting_);
  make_idle();
  auto training = std::make_shared<TrainingJob>(study_, setup(), order, seed_);
  const std::scoped_lock lock(mutex_);
  current_.training.swap(training);
}

Json Console::report() {
  const std::scoped_lock starting(starting_);
  const Setup chosen = setup();
  make_idle();
  if (find_runs(study_, chosen.subject).empty()) fail("This participant has no runs yet.");
  report::ReportOptions options;
  options.paths = {std::filesystem::path(study_) / ("sub-" + chosen.subject)};
  options.analysis.recipe = load_recipe(shipped_or_inside(study_, chosen.recipe));
  options.output = subject_extras(study_, chosen.subject) / "report.html";
  make_folder(subject_extras(study_, chosen.subject));
  const report::ReportSummary summary = report::write_report(options);
  return {{"findings", summary.findings}, {"html", summary.html}};
}

void Console::start_run(const Json& order) {
  const std::scoped_lock starting(starting_);
  RunRequest request = request_of(setup(), study_);
  request.protocol = shipped_or_inside(study_, order.at("protocol"));
  const Json options = order.value("options", Json::object());
  for (const auto& [name, value] : options.items())
    request.settings.push_back(name + "=" + value.get<std::string>());
  request.leaves_out_unused_equipment = true;
  if (const std::string model = order.value("model", ""); !model.empty())
    request.model = inside_study(study_, model);
  request.seed = seed_;
  request.recipe = shipped_or_inside(study_, setup().recipe);
  request.no_adapt = !order.value("adapt", true);
  request.ignore_chance = order.value("ignore_chance", false);
  request.allow_simulated_model = order.value("allow_simulated_model", false);
  request.allow_other_participant = order.value("allow_other_participant", false);
  request.is_from_console = true;
  request.resumes = order.value("resume", false);
  request.enabling_switch = order.value("enabling_switch", "");
  if (request.enabling_switch.starts_with("gamepad:"))
    fail("A gamepad reaches the console through the page. Choose the switch 'console'.");
  request.is_real_time = request.has_operator = !order.value("fast_forward", false);
  request.waits_for_arming = request.has_operator;
  request.operator_seen_s = &operator_seen_s_;
  make_idle();
  PreparedRun plan = prepare_run(request);
  plan.interrupt = &interrupt_;
  std::shared_ptr<LiveRun> run(new LiveRun(std::move(plan)), dispose);
  const std::scoped_lock lock(mutex_);
  current_.run = std::move(run);
  ++current_.n_runs;
}

void Console::tune(const Json& json) {
  const auto run = running();
  Tuning tuning = run->progress().tuning;
  tuning.thresholds = {json.value("start", tuning.thresholds.start),
                       json.value("stop", tuning.thresholds.stop)};
  tuning.class_thresholds = {json.value("first_class", tuning.class_thresholds[0]),
                             json.value("last_class", tuning.class_thresholds[1])};
  tuning.speed = json.value("speed", tuning.speed);
  run->tune(tuning);
}

void Console::stop() {
  if (const auto run = snapshot().run; is_under_way(run)) run->stop(Fault::kEmergencyStop);
}

void Console::leave() {
  const auto run = snapshot().run;
  if (is_under_way(run) && run->plan().operator_seen_s != nullptr && run->status().is_armed)
    run->stop(Fault::kOperatorLost);
}

void Console::end() {
  const Snapshot current = snapshot();
  if (current.run) current.run->abort();
  if (current.training) current.training->cancel();
  const std::scoped_lock lock(mutex_);
  current_.check.reset();
}

Json Console::answer(const Json& json) {
  const Setup chosen = setup();
  Answers answers;
  answers.questionnaire = json.at("questionnaire");
  answers.session = chosen.session;
  answers.moment = json.value("moment", "");
  for (const Json& rating : json.at("ratings"))
    answers.ratings.push_back(rating.is_null() ? std::nullopt
                                               : std::optional(rating.get<double>()));
  return to_json(store_answers(study_, chosen.subject, answers));
}

Json Console::note_drawn(const Json& drawn) {
  if (const auto run = snapshot().run; is_under_way(run))
    run->note_drawn(drawn.at("serial"), drawn.at("age_s"));
  return Json::object();
}

void Console::add_results(const Snapshot& current, Json& view) {
  const std::scoped_lock lock(results_mutex_);
  if (std::exchange(results_of_, current.n_runs) != current.n_runs) {
    notes_.clear();
    n_notes_read_ = 0;
    summarised_s_ = 0;
    is_summary_final_ = false;
  }
  if (!is_summary_final_ &&
      (view["ended"] == true || steady_s() - summarised_s_ > kSummaryPeriodS)) {
    is_summary_final_ = view["ended"];
    summary_ = to_json(current.run->summary());
    summary_["recording"] = RunFiles{"", current.run->plan().files.stem}.raw("eeg.vhdr");
    summarised_s_ = steady_s();
  }
  for (const Note& note : current.run->notes(n_notes_read_)) {
    ++n_notes_read_;
    if (is_for_operator(note) && note.what != "phase") notes_.push_back(note);
    if (notes_.size() > kNotesShown) notes_.pop_front();
  }
  view["number"] = current.n_runs;
  view["summary"] = summary_;
  view["notes"] = list(notes_, [](const Note& note) {
    return Json{{"time_s", note.time_s}, {"what", note.what}, {"detail", note.detail}};
  });
}

Json Console::state() {
  operator_seen_s_ = steady_s();
  sleep_s(kStateWaitS);
  const Snapshot current = snapshot();
  Json run = current.run ? run_view(*current.run) : Json();
  if (current.run) {
    add_results(current, run);
    run["arming"] = arming_view(*current.run);
  }
  return {{"setup", current.setup ? to_json(*current.setup) : Json()},
          {"simulated_person", current.setup && source_type(current.setup->source).is_simulated},
          {"check", current.check ? check_view(*current.check) : Json()},
          {"training", current.training ? current.training->view() : Json()},
          {"run", run}};
}

Json Console::display() const {
  const Snapshot current = snapshot();
  if (!is_under_way(current.run)) {
    sleep_s(kStateWaitS);
    const std::optional<size_t> step =
        current.check ? current.check->view(false).guided_step : std::nullopt;
    Json json = look_view(step ? Look{.show = "cue",
                                      .text = std::string(kGuidedSteps[*step].instruction),
                                      .symbol = "dot",
                                      .tone_hz = kGuidedStepToneHz}
                               : Look{});
    // The guided test ends with closed eyes, so its end must be heard.
    if (!step && current.check && !current.check->view(false).findings.empty())
      json["tone_hz"] = kGuidedEndToneHz;
    return json;
  }
  const size_t serial = current.run->progress().scene.serial;
  for (const double end_s = steady_s() + kDisplayWaitS;
       steady_s() < end_s && current.run->progress().scene.serial == serial;)
    sleep_s(kPhasePollS);
  return scene_view(*current.run);
}

Json Console::signal() const {
  sleep_s(kSignalWaitS);
  const Snapshot current = snapshot();
  return current.check ? signal_view(*current.check, current.check_model.get()) : Json();
}

}  // namespace ambula::server
