#include "ambula/server/catalogue.h"

#include <algorithm>
#include <set>

#include "ambula/analysis/instruments.h"
#include "ambula/analysis/study_recipe.h"
#include "ambula/control/device_profile.h"
#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/decode/registry.h"
#include "ambula/io/caps.h"
#include "ambula/io/change_log.h"
#include "ambula/io/json_files.h"
#include "ambula/platform/filesystem.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/server/earned_control.h"
#include "ambula/server/equipment.h"
#include "ambula/server/screens.h"
#include "ambula/server/setup.h"
#include "ambula/server/study_views.h"
#include "ambula/server/views.h"
#include "ambula/server/wording.h"
#include "ambula/session/model_participants.h"
#include "ambula/session/resume.h"
#include "ambula/session/run_log.h"
#include "ambula/study/stored_models.h"

namespace ambula::server {
namespace {

namespace fs = filesystem;

// Returns the files' paths relative to the study's folder, sorted by name.
std::set<std::string> files_in(const std::string& study, const fs::path& folder,
                               std::string_view extension) {
  std::set<std::string> paths;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (entry.path().extension() == extension) paths.insert(entry.path().lexically_relative(study));
  }
  return paths;
}

Json study_json(const std::string& study, const std::string& name) {
  const Recipe recipe = load_recipe(shipped_or_inside(study, name));
  std::vector<std::string> names;
  for (const std::string& step : recipe.day) {
    if (step != "train" && std::ranges::count(names, step) == 0) names.push_back(step);
  }
  // The protocols `warm-start` and `still` have the classes and cues of the default calibration, so
  // they are offered only with it.
  const bool has_warm_start = std::ranges::count(names, "calibration") > 0 && !recipe.motion;
  if (has_warm_start) names.insert(names.end(), {"warm-start", "still"});
  const auto offer = [&](const char* protocol) {
    if (std::ranges::count(names, protocol) == 0) names.emplace_back(protocol);
  };
  const bool is_therapy = is_therapy_study(study, recipe);
  if (is_therapy) {
    offer(kStartStopTest);
    offer("free");
    offer("walking-calibration");
  } else if (std::ranges::count(names, "free") > 0) {
    offer("control-test");
    offer(kStartStopTest);
  }
  const auto walks = [&](const std::string& protocol) {
    const Protocol loaded = load_protocol(shipped_or_inside(study, protocol));
    return std::ranges::any_of(loaded.phases(), &Phase::is_control);
  };
  if (!is_therapy && std::ranges::any_of(names, walks)) offer("manual");
  return {
      {"name", name},
      {"description", recipe.description},
      {"decoder", recipe.decoder},
      {"day", recipe.day},
      {"warm_start", has_warm_start ? "warm-start" : ""},
      {"therapy", is_therapy},
      {"trains_on", is_therapy ? fs::path(names[0]).stem().string() : calibration_protocol(recipe)},
      {"protocols",
       list(names, [&](const std::string& protocol) { return protocol_json(study, protocol); })}};
}

// Returns the participants whose model this is, or none if the subject is among them.
std::vector<std::string> other_participants(const std::string& path, const std::string& subject) {
  try {
    std::vector<std::string> participants = participants_of(load_model(path), path);
    if (is_of_others(participants, subject)) return participants;
    return {};
  } catch (const InputError&) {
    return {};  // A run with it is refused, and says what is wrong with the file.
  }
}

Json cap_choices() {
  Json choices =
      list(caps(), [](const Cap& cap) { return Json{{"name", cap.name}, {"title", cap.title}}; });
  for (const std::string& name : channel_preset_names())
    choices.push_back({{"name", name}, {"title", "Ambula's " + name}});
  return choices;
}

// A study from before the console remembered its set-up keeps the day that it has had.
std::string usual_recipe(const std::string& study) {
  const auto is_therapy = [](const RunFiles& run) { return run.entity("task") == "therapy"; };
  const std::vector<RunFiles> runs = find_runs(study);
  return runs.empty() || std::ranges::any_of(runs, is_therapy) ? "therapy" : Setup().recipe;
}

Json device_files(const std::string& study) {
  Json files = kDeviceProfileNames;
  for (const char* folder : {"", "code", "code/devices"}) {
    for (const std::string& path : files_in(study, fs::path(study) / folder, ".toml"))
      files.push_back(path);
  }
  return files;
}

Json instrument_json(const Instrument& instrument) {
  const auto item_json = [](const InstrumentItem& item) {
    return Json{{"label", item.label},     {"unit", item.unit},      {"lowest", item.lowest},
                {"highest", item.highest}, {"whole", item.is_whole}, {"optional", item.is_optional},
                {"choices", item.choices}};
  };
  const auto text_json = [](const InstrumentItem& item) {
    return Json{{"name", item.name}, {"label", item.label}, {"optional", item.is_optional}};
  };
  return {{"name", instrument.name},
          {"title", instrument.title},
          {"instructions", instrument.instructions},
          {"items", list(instrument.items, item_json)},
          {"texts", list(instrument.texts, text_json)}};
}

}  // namespace

Json protocol_json(const std::string& study, const std::string& name,
                   std::span<const std::string> settings) {
  const Protocol protocol = load_protocol(shipped_or_inside(study, name), settings);
  Json options = Json::object();
  for (const auto& [key, value] : protocol.options) options[key] = value;
  Json forms = Json::object();
  for (const OptionForm& form : protocol.option_forms)
    forms[form.name] = {{"label", form.label}, {"choices", form.choices}};
  return {{"name", name},
          {"description", protocol.description},
          {"decodes", protocol.needs_model()},
          {"therapy", protocol.is_therapy()},
          {"free", std::ranges::any_of(protocol.phases(), &Phase::is_free_control)},
          {"chooses", std::ranges::any_of(protocol.phases(), &Phase::is_choice)},
          {"eeg", protocol.needs_eeg},
          {"endless", protocol.is_endless()},
          {"options", options},
          {"forms", forms},
          {"duration_s", expected_duration_s(protocol)},
          {"instructions", instructions_of(protocol)},
          {"looks",
           list(protocol.phases(), [](const Phase* phase) { return look_view(phase->look); })}};
}

Json catalogue_of(const std::string& study) {
  std::vector<std::string> names{"walk"};
  for (const EmbeddedFile& file : shipped_recipes()) {
    if (file.name != names[0]) names.emplace_back(file.name);
  }
  std::ranges::copy(files_in(study, fs::path(study) / "code/recipes", ".toml"),
                    std::back_inserter(names));
  Json studies = Json::array();
  Json problems = Json::array();
  for (const std::string& name : names) {
    try {
      if (Json entry = study_json(study, name); !entry["protocols"].empty())
        studies.push_back(entry);
    } catch (const InputError& error) {
      problems.push_back(error.what());
    }
  }
  std::vector<DecoderType> decoders(decoder_types().begin(), decoder_types().end());
  for (const std::string& name : offered_python_decoders()) decoders.push_back({.name = name});
  const auto decoder_json = [](const DecoderType& type) {
    return Json{{"name", type.name},
                {"explanation", explain_decoder(type.name)},
                {"can_be_tuned", type.can_be_tuned},
                {"is_timed", type.is_timed}};
  };
  const auto form_json = [](const Questionnaire& form) {
    return Json{{"name", form.name},
                {"items", form.n_items},
                {"lowest", form.lowest},
                {"highest", form.highest}};
  };
  std::vector<std::string> file_problems;
  const Json languages = list(load_languages(study, file_problems), [](const Language& one) {
    return Json{{"code", one.code}, {"name", one.name}, {"machine_made", one.is_machine_made}};
  });
  const std::vector<Json> changes = read_changes(study);
  const Json instruments = list(load_instruments(study, file_problems), instrument_json);
  for (const std::string& problem : file_problems) problems.push_back(problem);
  return {{"studies", studies},
          {"usual_recipe", usual_recipe(study)},
          {"languages", languages},
          {"caps", cap_choices()},
          {"device_files", device_files(study)},
          {"problems", problems},
          {"decoders", list(decoders, decoder_json)},
          {"sources", source_kinds(changes)},
          {"devices", device_kinds(changes)},
          {"questionnaires", list(questionnaires(), form_json)},
          {"instruments", instruments},
          {"participants", list_subjects(study)}};
}

Json to_json(const ScoredAnswers& scored) {
  Json scores = Json::object();
  for (const auto& [name, score] : scored.scores) scores[name] = score;
  return {{"questionnaire", scored.answers.questionnaire},
          {"session", scored.answers.session},
          {"moment", scored.answers.moment},
          {"ratings", list(scored.answers.ratings, or_null<double>)},
          {"id", scored.id},
          {"entry", scored.entry},
          {"corrected", scored.is_corrected},
          {"scores", scores},
          {"units", scored.units},
          {"texts", scored.answers.texts},
          {"remarks", scored.remarks},
          {"warning", scored.warning}};
}

Json history_of(const std::string& study, const std::string& subject) {
  const auto run_json = [](const LoggedRun& run) {
    const std::optional<UnfinishedRun> unfinished = as_unfinished(run.files);
    return Json{{"path", RunFiles{"", run.files.stem}.raw("eeg.vhdr")},
                {"session", run.files.entity("ses")},
                {"protocol", run.protocol},
                {"number", run.files.entity("run")},
                {"cut_off_after", unfinished ? Json(unfinished->n_trials_done) : Json()},
                {"summary", read_json_or_null(run.files.extra("summary.json"))}};
  };
  Json models = Json::array();
  for (const auto& [path, training] : stored_models(study, subject))
    models.push_back({{"path", path.lexically_relative(study)},
                      {"name", path.stem()},
                      {"training", training},
                      {"other_participants", other_participants(path, subject)}});
  Json others = Json::array();
  for (const std::string& other : list_subjects(study)) {
    for (auto [path, training] :
         other == subject ? std::vector<StoredModel>() : stored_models(study, other)) {
      training.erase("fisher");
      others.push_back({{"path", path.lexically_relative(study)},
                        {"name", other + "'s " + path.stem().string()},
                        {"training", training},
                        {"other_participants", Json::array({other})}});
    }
  }
  Json history{
      {"other_models", others},
      {"runs", list(runs_in_order(study, subject), run_json)},
      {"models", models},
      {"questionnaires", list(load_answers(study, subject),
                              [](const ScoredAnswers& scored) { return to_json(scored); })}};
  history.update(course_view(study, subject));
  return history;
}

}  // namespace ambula::server
