#include "ambula/server/catalogue.h"

#include <algorithm>
#include <filesystem>
#include <set>

#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/registry.h"
#include "ambula/protocol/protocol_file.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/server/equipment.h"
#include "ambula/server/setup.h"
#include "ambula/server/views.h"
#include "ambula/session/model_participants.h"
#include "ambula/session/resume.h"
#include "ambula/session/run_log.h"

namespace ambula::server {
namespace {

namespace fs = std::filesystem;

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

Json protocol_json(const std::string& study, const std::string& name) {
  const Protocol protocol = load_protocol(shipped_or_inside(study, name));
  Json options = Json::object();
  for (const auto& [key, value] : protocol.options) options[key] = value;
  return {{"name", name},
          {"description", protocol.description},
          {"decodes", protocol.needs_model()},
          {"eeg", protocol.needs_eeg},
          {"endless", protocol.is_endless()},
          {"options", options},
          {"looks",
           list(protocol.phases(), [](const Phase* phase) { return look_view(phase->look); })}};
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
  const auto train = std::ranges::find(recipe.day, "train");
  return {{"name", name},
          {"description", recipe.description},
          {"decoder", recipe.decoder},
          {"warm_start", has_warm_start ? "warm-start" : ""},
          {"trains_on", train == recipe.day.begin() || train == recipe.day.end()
                            ? ""
                            : fs::path(train[-1]).stem().string()},
          {"protocols", list(names, [&](const std::string& protocol) {
             return protocol_json(study, protocol);
           })}};
}

Json json_or_null(const std::string& path) {
  if (!fs::is_regular_file(path)) return {};
  const Json json = Json::parse(read_file(path), nullptr, /*allow_exceptions=*/false);
  return json.is_object() ? json : Json();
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

}  // namespace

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
  const auto decoder_json = [](const DecoderType& type) {
    return Json{
        {"name", type.name}, {"can_be_tuned", type.can_be_tuned}, {"is_timed", type.is_timed}};
  };
  const auto form_json = [](const Questionnaire& form) {
    return Json{{"name", form.name},
                {"items", form.n_items},
                {"lowest", form.lowest},
                {"highest", form.highest}};
  };
  return {{"studies", studies},
          {"problems", problems},
          {"decoders", list(decoder_types(), decoder_json)},
          {"sources", source_kinds()},
          {"devices", device_kinds()},
          {"questionnaires", list(questionnaires(), form_json)},
          {"participants", list_subjects(study)}};
}

Json to_json(const ScoredAnswers& scored) {
  Json scores = Json::object();
  for (const auto& [name, score] : scored.scores) scores[name] = score;
  return {{"questionnaire", scored.answers.questionnaire},
          {"session", scored.answers.session},
          {"moment", scored.answers.moment},
          {"scores", scores},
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
                {"summary", json_or_null(run.files.extra("summary.json"))}};
  };
  Json models = Json::array();
  for (const std::string& path :
       files_in(study, subject_extras(study, subject) / "models", ".model")) {
    const Json training = json_or_null((fs::path(study) / path).replace_extension(".json"));
    if (training.is_null()) continue;
    models.push_back({{"path", path},
                      {"name", fs::path(path).stem()},
                      {"training", training},
                      {"other_participants", other_participants(fs::path(study) / path, subject)}});
  }
  return {{"runs", list(runs_in_order(study, subject), run_json)},
          {"models", models},
          {"questionnaires", list(load_answers(study, subject),
                                  [](const ScoredAnswers& scored) { return to_json(scored); })}};
}

}  // namespace ambula::server
