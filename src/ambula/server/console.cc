#include "ambula/server/console.h"

#include <algorithm>
#include <utility>

#include "ambula/core/clock.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/text.h"
#include "ambula/io/change_log.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/server/catalogue.h"
#include "ambula/server/screens.h"
#include "ambula/server/uploads.h"
#include "ambula/server/views.h"
#include "ambula/study/records.h"

namespace ambula::server {
namespace {

// Requests that still use a signal check are waited for this long.
constexpr double kCheckReleaseS = 2;
constexpr double kCheckReleasePollS = 0.005;

std::vector<std::string> settings_in(const Json& order, const char* key = "options") {
  std::vector<std::string> settings;
  const Json options = order.value(key, Json::object());
  for (const auto& [name, value] : options.items())
    settings.push_back(name + "=" + (value.is_number() ? value.dump() : value.get<std::string>()));
  return settings;
}

Protocol protocol_in(const std::string& study, const Json& order) {
  return load_protocol(shipped_or_inside(study, order.at("protocol")), settings_in(order));
}

}  // namespace

Console::Console(std::string study, uint64_t seed, const std::atomic<bool>& interrupt)
    : study_(std::move(study)), seed_(seed), interrupt_(interrupt) {
  make_folder(study_);
  refresh_display();
}

Console::~Console() {
  if (is_under_way(current_.run)) current_.run->stop(Fault::kInterrupted);
}

Console::Snapshot Console::snapshot() const {
  std::unique_lock lock(mutex_);
  Snapshot current = current_;
  lock.unlock();
  if (current.setup && current.setup->follows_date) current.setup->session = today();
  if (!current.setup || current.setup->session != current.bad_channels_session)
    current.bad_channels.clear();
  return current;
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

// Returns when the check has closed its source, since an amplifier may take only one client.
void Console::close_check() {
  std::shared_ptr<SignalCheck> check;
  {
    const std::scoped_lock lock(mutex_);
    check.swap(current_.check);
  }
  for (const double end_s = steady_s() + kCheckReleaseS;
       check.use_count() > 1 && steady_s() < end_s;)
    sleep_s(kCheckReleasePollS);
}

// Ends the check and drops the last run, or throws if a run or a training is under way. They
// exclude each other, since a source can have only one reader, and training would take the run's
// cores.
void Console::make_idle() {
  Snapshot current = snapshot();
  if (is_under_way(current.run)) fail("A run is under way. End it first.");
  if (current.training && current.training->is_running())
    fail("Training is under way. Wait for it, or cancel it.");
  current = {};
  close_check();
  const std::scoped_lock lock(mutex_);
  current_.briefing.reset();
  current_.run.reset();
}

Json Console::catalogue() const { return catalogue_of(study_); }

Json Console::history() const { return history_of(study_, setup().subject); }

void Console::set_up(const Json& json) {
  const std::scoped_lock starting(starting_);
  const Setup chosen = parse_setup(json, study_);
  const std::string similar = similar_subject(study_, chosen.subject);
  if (!similar.empty() && !json.value("is_new", false))
    fail("The study has {} already. Use that code, or confirm that {} is another person.", similar,
         chosen.subject);
  make_idle();
  const bool is_new = std::ranges::count(list_subjects(study_), chosen.subject) == 0;
  add_subject(study_, chosen.subject);
  if (is_new) log_change(study_, "participant", {{"subject", chosen.subject}});
  Json equipment = to_json(chosen);
  for (const char* key : {"subject", "session", "follows_date"}) equipment.erase(key);
  remember_setup(study_, equipment);
  choose(chosen);
}

void Console::choose(const std::optional<Setup>& chosen) {
  {
    const std::scoped_lock lock(mutex_);
    if (!chosen || !current_.setup || current_.setup->subject != chosen->subject)
      current_.bad_channels.clear();
    current_.setup = chosen;
    current_.training.reset();
    current_.check_model.reset();
  }
  refresh_display();
}

void Console::close_participant() {
  const std::scoped_lock starting(starting_);
  make_idle();
  choose({});
}

void Console::refresh_display() {
  const std::optional<Setup> chosen = snapshot().setup;
  StudyRecords records = read_records(study_);
  auto display = std::make_shared<DisplayOptions>();
  display->speaks = records.settings.value("speaks", Json()) == true;
  // If the language's file has gone or is damaged, the display is in English, and the set-up says
  // what is wrong with the file.
  std::vector<std::string> problems;
  for (Language& language : load_languages(study_, problems)) {
    if (language.code == (chosen ? records.languages[chosen->subject] : ""))
      display->language = std::move(language);
  }
  const std::scoped_lock lock(mutex_);
  current_.display = std::move(display);
}

void Console::leave_out(const std::string& channel) {
  Snapshot current = snapshot();
  if (is_under_way(current.run)) {
    current.run->mark_bad(channel);
  } else if (current.check) {
    find_channels(current.check->info().channels, {&channel, 1});
  } else {
    fail("Connect to the source first.");
  }
  current.bad_channels.push_back(normalise_channel_name(channel));
  const std::string session = setup().session;
  const std::scoped_lock lock(mutex_);
  current_.bad_channels = distinct(current.bad_channels);
  current_.bad_channels_session = session;
}

void Console::take_back(const std::string& channel) {
  if (is_under_way(snapshot().run)) fail("An electrode can come back only between runs.");
  const std::scoped_lock lock(mutex_);
  std::erase(current_.bad_channels, normalise_channel_name(channel));
}

Json Console::preview(const Json& order) const {
  const Protocol protocol = protocol_in(study_, order);
  return {{"duration_s", expected_duration_s(protocol)}, {"trials", count_trials(protocol)}};
}

void Console::brief(const Json& order) {
  auto protocol = std::make_shared<Protocol>(protocol_in(study_, order));
  const std::scoped_lock lock(mutex_);
  if (!is_under_way(current_.run)) current_.briefing = std::move(protocol);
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

void Console::start_run(const Json& order) {
  const std::scoped_lock starting(starting_);
  RunRequest request = request_of(setup(), study_);
  request.protocol = shipped_or_inside(study_, order.at("protocol"));
  request.settings = settings_in(order);
  request.bad_channels = snapshot().bad_channels;
  const std::shared_ptr<const DisplayOptions> display = snapshot().display;
  request.notes = notes_on(*display);
  request.leaves_out_unused_equipment = true;
  if (const std::string model = order.value("model", ""); !model.empty())
    request.model = inside_study(study_, model);
  request.seed = seed_;
  request.thresholds = settings_in(order, "thresholds");
  request.uses_models_thresholds = order.value("model_thresholds", false);
  request.keeps_thresholds = order.value("keep_thresholds", false);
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
  request.countdown_s = request.is_real_time ? order.value("countdown_s", 0.0) : 0;
  request.operator_seen_s = &operator_seen_s_;
  make_idle();
  PreparedRun plan = prepare_run(request);
  plan.interrupt = &interrupt_;
  std::shared_ptr<LiveRun> run(new LiveRun(std::move(plan)), dispose);
  const std::scoped_lock lock(mutex_);
  current_.run = std::move(run);
  current_.briefing.reset();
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
  if (json.value("keep", false)) keep_tuning(study_, setup().subject, *run->plan().model, tuning);
}

Json Console::thresholds(const Json& json) const {
  const Model model = load_model(inside_study(study_, json.at("model")));
  const std::optional<Tuning> kept = kept_tuning(study_, setup().subject, model);
  return {{"own", tuning_view(tuning_of(model))},
          {"kept", kept ? tuning_view(*kept) : Json()},
          {"classes", model.recipe.class_names()}};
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
  if (const auto run = snapshot().run) run->abort();
  if (const auto training = snapshot().training) training->cancel();
  close_check();
}

Json Console::note_drawn(const Json& drawn) {
  if (const auto run = snapshot().run; is_under_way(run))
    run->note_drawn(drawn.at("serial"), drawn.at("age_s"));
  return Json::object();
}

}  // namespace ambula::server
