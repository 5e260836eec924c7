// From recordings to windows, scores and model files. Results are the program's JSON.
#include "ambula/cli/dataset_flags.h"
#include "ambula/cli/json.h"
#include "ambula/cli/output_guard.h"
#include "ambula/core/error.h"
#include "ambula/core/files.h"
#include "ambula/recipe/recipe_file.h"
#include "ambula/training/training_json.h"
#include "flags.h"
#include "recordings.h"

namespace ambula::python {
namespace {

// The recordings' names, those of them in memory, the options, the seed, and the content of each
// recipe or model that is in memory, under the name that its option gives.
using Call = std::tuple<std::vector<std::string>, InMemory, Keywords, uint64_t,
                        std::map<std::string, nb::bytes>>;

// It needs the GIL, and what it gives does not.
TrainingRequest request_of(const Call& call, bool is_training) {
  const auto& contents = std::get<4>(call);
  cli::DatasetFlags flags;
  flags.files = std::get<0>(call);
  set_flags(is_training ? flags.training_flags() : flags.flags(), std::get<Keywords>(call));
  cli::TrainingInputs inputs;
  inputs.recording = std::bind_front(open_named, std::get<InMemory>(call));
  inputs.recipe = [&](const std::string& name) {
    return contents.contains(name) ? parse_recipe(view_of(contents.at(name)), name)
                                   : load_recipe(name);
  };
  inputs.model = [&](const std::string& name) {
    return contents.contains(name) ? parse_model(view_of(contents.at(name))) : load_model(name);
  };
  return flags.request(std::get<uint64_t>(call), inputs);
}

std::string evaluate_decoder(const Call& call) {
  const TrainingRequest request = request_of(call, /*is_training=*/false);
  std::string json;
  run_unlocked([&](const Progress& progress) {
    const Evaluation evaluation = run_evaluation(request, progress);
    json = to_text(to_json(evaluation.data, evaluation.cross_validation));
  });
  return json;
}

nb::tuple train_model(const Call& call) {
  const TrainingRequest request = request_of(call, /*is_training=*/true);
  std::string model;
  std::string json;
  run_unlocked([&](const Progress& progress) {
    const Training training = run_training(request, progress);
    model = serialise(training.summary.model);
    json = to_text(to_json(training.data, training.summary));
  });
  return nb::make_tuple(to_bytes(model), json);
}

nb::tuple load_windows(const Call& call) {
  const TrainingRequest request = request_of(call, /*is_training=*/false);
  Dataset data;
  std::vector<float> samples;
  std::vector<std::tuple<size_t, size_t, size_t, double>> tags;
  run_unlocked([&](const Progress& progress) {
    data = load_training_data(request, progress);
    const size_t n_columns = data.spec.shape.n_columns();
    samples.reserve(data.n_windows() * n_columns * data.spec.shape.n_samples);
    for (size_t index = 0; index < data.trials.size(); ++index) {
      const Trial& trial = data.trials[index];
      for (const WindowEnd& end : trial.windows) {
        tags.emplace_back(trial.span.label, index, trial.run, end.time_s);
        const Window window = data.window(trial.run, end);
        for (size_t c = 0; c < n_columns; ++c) {
          for (size_t i = c; i < window.size(); i += n_columns) samples.push_back(window[i]);
        }
      }
    }
  });
  if (data.recipe.signal.eyes == EyeRemoval::kIca)
    data.warnings.emplace_back("ICA is fitted inside each fold, so these windows keep the eyes.");
  const WindowShape& shape = data.spec.shape;
  return nb::make_tuple(to_numpy(std::move(samples),
                                 {tags.size(), shape.n_bands, shape.n_channels(), shape.n_samples}),
                        tags, data.recipe.class_names(), shape.channels, shape.sampling_rate_hz,
                        data.warnings);
}

}  // namespace

void bind_training(nb::module_& module) {
  module.def("evaluate", evaluate_decoder);
  module.def("train", train_model);
  module.def("load_windows", load_windows);
  module.def("recipe_text", [](const std::string& name) { return to_toml(load_recipe(name)); });
  module.def("read_model", [](const std::string& path) {
    load_model(path);  // For its errors, which name the file.
    return to_bytes(read_file(path));
  });
  module.def("write_file", [](const std::string& path, const nb::bytes& content) {
    cli::require_not_a_recording(path);
    write_file(path, view_of(content));
  });
  module.def("describe_model", [](const nb::bytes& model) {
    return to_text(cli::json_of(parse_model(view_of(model))));
  });
  module.def("model_weights", [](const nb::bytes& bytes) {
    const Model model = parse_model(view_of(bytes));
    return nb::make_tuple(to_bytes(to_safetensors(model.weights)),
                          decoder_spec(model.recipe, model.sampling_rate_hz).shape.n_samples);
  });
}

}  // namespace ambula::python
