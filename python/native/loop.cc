// The loop, with the simulated exoskeleton. Decisions come as the rows of `replay --decisions`.
#include <mutex>

#include "ambula/cli/code_flags.h"
#include "ambula/cli/json.h"
#include "ambula/cli/read_flags.h"
#include "ambula/core/error.h"
#include "ambula/core/text.h"
#include "ambula/decode/python_code.h"
#include "ambula/device/simulated_device.h"
#include "ambula/model/model_code.h"
#include "ambula/recipe/recipe_code.h"
#include "ambula/session/decision_table.h"
#include "ambula/session/replay.h"
#include "ambula/session/run_json.h"
#include "flags.h"
#include "recordings.h"

namespace ambula::python {
namespace {

DecisionListener append_to(std::string& rows, const Model& model) {
  return [&rows, n_classes = model.recipe.classes.size()](const Decision& decision) {
    append_decision(decision, n_classes, rows);
  };
}

// The library remembers what it has fitted or was allowed. Here each call must say so itself.
Model model_to_run(const nb::bytes& bytes, bool allows_code) {
  Model model = parse_model(view_of(bytes));
  if (names_code(model.recipe) && !allows_code) refuse_code("This model's decoder");
  allow_code_of(model);
  return model;
}

nb::tuple replay_recording(const std::string& name, const InMemory& in_memory,
                           const nb::bytes& model_bytes, const Keywords& keywords) {
  cli::ReadFlags reading;
  std::vector<std::string> classes;
  std::string without;
  bool allows_code = false;
  set_flags(reading.after({{"--class", "", &classes},
                           {"--without", "", &without},
                           cli::allow_code_flag(allows_code)}),
            keywords);
  const Model model = model_to_run(model_bytes, allows_code);
  std::string table = decision_header(model.recipe.class_names());
  std::string json;
  run_unlocked([&](const Progress& progress) {
    ReplayOptions options;
    options.classes = parse_class_rules(classes);
    if (!without.empty()) options.without = split(without, ',');
    options.listener = append_to(table, model);
    options.progress = progress;
    options.reopen = [&] { return open_named(in_memory, name, reading.options()); };
    const auto reader = options.reopen();
    json =
        to_text(cli::json_of(with_context(name, [&] { return replay(*reader, model, options); })));
  });
  return nb::make_tuple(table, json);
}

// Safe on several threads.
class FedLoop {
 public:
  FedLoop(const nb::bytes& model, const std::vector<ChannelFields>& channels,
          double sampling_rate_hz, bool allows_code)
      : model_(model_to_run(model, allows_code)),
        device_({.profile = device_profile(model_.recipe.control.device_profile)}),
        loop_(model_, channels_of(channels, sampling_rate_hz), device_, {},
              append_to(table_, model_)),
        block_{.n_channels = channels.size(), .starts_segment = true} {}

  // `samples` is [sample][channel].
  std::string push(const Floats<2>& samples, double gap_s) {
    const std::scoped_lock lock(mutex_);
    require_running();
    if (gap_s > 0) {
      block_.starts_segment = true;
      block_.segment_onset_s = loop_.stream().time_s() + gap_s;
    }
    block_.samples.assign(samples.data(), samples.data() + samples.size());
    table_ = decision_header(model_.recipe.class_names());
    loop_.push(block_);
    block_.starts_segment = false;
    return table_;
  }

  std::string finish() {
    const std::scoped_lock lock(mutex_);
    require_running();
    has_finished_ = true;
    Json json = to_json(loop_.finish());
    json.erase("control");  // It needs labels.
    return to_text(json);
  }

  std::string note() const { return loop_.stream().note().value_or(""); }

 private:
  void require_running() const {
    if (has_finished_) fail("This loop has finished. Make a new one.");
  }

  Model model_;
  SimulatedDevice device_;
  std::string table_;
  Loop loop_;
  Block block_;
  bool has_finished_ = false;
  std::mutex mutex_;
};

}  // namespace

void bind_loop(nb::module_& module) {
  module.def("replay", replay_recording);
  nb::class_<FedLoop>(module, "Loop")
      .def(nb::init<const nb::bytes&, const std::vector<ChannelFields>&, double, bool>())
      .def("push", &FedLoop::push, nb::call_guard<nb::gil_scoped_release>())
      .def("finish", &FedLoop::finish, nb::call_guard<nb::gil_scoped_release>())
      .def("note", &FedLoop::note);
}

}  // namespace ambula::python
