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

constexpr double kStateS = 0.08;
constexpr double kDisplayS = 0.03;
constexpr double kSignalS = 0.2;
constexpr double kSummaryS = 1;
constexpr size_t kNotesShown = 8;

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
  if (is_under_way(now_.run)) now_.run->stop(Fault::kInterrupted);
}

Console::Now Console::now() const {
  const std::scoped_lock lock(mutex_);
  return now_;
}

Setup Console::setup() const {
  const std::optional<Setup> chosen = now().setup;
  if (!chosen) fail("Choose a participant first.");
  return *chosen;
}

std::shared_ptr<LiveRun> Console::running() const {
  std::shared_ptr<LiveRun> run = now().run;
  if (!is_under_way(run)) fail("No run is under way.");
  return run;
}

// A source can have one reader, and training would take the run's cores.
void Console::make_idle() {
  Now current = now();
  if (is_under_way(current.run)) fail("A run is under way. End it first.");
  if (current.training && current.training->is_running())
    fail("Training is under way. Wait for it, or cancel it.");
  const std::scoped_lock lock(mutex_);
  now_.check.reset();
  now_.run.reset();
}

Json Console::catalogue() const { return catalogue_of(study_); }

Json Console::history() const { return history_of(study_, setup().subject); }

void Console::set_up(const Json& json) {
  const std::scoped_lock starting(starting_);
  const Setup chosen = parse_setup(json, study_);
  make_idle();
  add_subject(study_, chosen.subject);
  const std::scoped_lock lock(mutex_);
  now_.setup = chosen;
  now_.training.reset();
  now_.check_model.reset();
}

void Console::start_check() {
  const std::scoped_lock starting(starting_);
  const RunRequest request = request_of(setup(), study_);
  make_idle();
  auto check = std::make_shared<SignalCheck>(open_source(request.source, request.source_options));
  const std::scoped_lock lock(mutex_);
  now_.check = std::move(check);
}

void Console::compare_check_with(const std::string& model) {
  std::shared_ptr<const Model> loaded;
  if (!model.empty()) loaded = std::make_shared<Model>(load_model(inside_study(study_, model)));
  const std::scoped_lock lock(mutex_);
  now_.check_model.swap(loaded);
}

void Console::start_guided_test() {
  const auto check = now().check;
  if (!check) fail("Connect to the source first.");
  check->start_guided_test();
}

void Console::start_training(const Json& order) {
  const std::scoped_lock starting(starting_);
  make_idle();
  auto training = std::make_shared<TrainingJob>(study_, setup(), order, seed_);
  const std::scoped_lock lock(mutex_);
  now_.training.swap(training);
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
  now_.run = std::move(run);
  ++now_.n_runs;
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
  if (const auto run = now().run; is_under_way(run)) run->stop(Fault::kEmergencyStop);
}

void Console::leave() {
  const auto run = now().run;
  if (is_under_way(run) && run->plan().operator_seen_s != nullptr && run->status().is_armed)
    run->stop(Fault::kOperatorLost);
}

void Console::end() {
  const Now current = now();
  if (current.run) current.run->abort();
  if (current.training) current.training->cancel();
  const std::scoped_lock lock(mutex_);
  now_.check.reset();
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
  if (const auto run = now().run; is_under_way(run))
    run->note_drawn(drawn.at("serial"), drawn.at("age_s"));
  return Json::object();
}

void Console::add_results(const Now& current, Json& view) {
  const std::scoped_lock lock(results_mutex_);
  if (std::exchange(results_of_, current.n_runs) != current.n_runs) {
    notes_.clear();
    n_notes_read_ = 0;
    summarised_s_ = 0;
    is_summary_final_ = false;
  }
  if (!is_summary_final_ && (view["ended"] == true || steady_s() - summarised_s_ > kSummaryS)) {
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
  sleep_s(kStateS);
  const Now current = now();
  Json run = current.run ? run_view(*current.run) : Json();
  if (current.run) {
    add_results(current, run);
    run["arming"] = arming_view(*current.run);
  }
  return {{"setup", current.setup ? to_json(*current.setup) : Json()},
          {"check", current.check ? check_view(*current.check) : Json()},
          {"training", current.training ? current.training->view() : Json()},
          {"run", run}};
}

Json Console::display() const {
  const Now current = now();
  if (!is_under_way(current.run)) {
    sleep_s(kStateS);
    const std::optional<size_t> step =
        current.check ? current.check->view(false).guided_step : std::nullopt;
    Json json = look_view(step ? Look{.show = "cue",
                                      .text = std::string(kGuidedSteps[*step].instruction),
                                      .symbol = "dot",
                                      .tone_hz = 660}
                               : Look{});
    // The tone that lets the eyes open again.
    if (!step && current.check && !current.check->view(false).findings.empty())
      json["tone_hz"] = 880;
    return json;
  }
  const size_t serial = current.run->progress().scene.serial;
  for (const double end_s = steady_s() + kDisplayS;
       steady_s() < end_s && current.run->progress().scene.serial == serial;)
    sleep_s(0.002);
  return scene_view(*current.run);
}

Json Console::signal() const {
  sleep_s(kSignalS);
  const Now current = now();
  return current.check ? signal_view(*current.check, current.check_model.get()) : Json();
}

}  // namespace ambula::server
