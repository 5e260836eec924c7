#include <fmt/core.h>

#include <memory>

#include "ambula/cli/json.h"
#include "ambula/cli/json_output.h"
#include "ambula/cli/read_flags.h"
#include "ambula/cli/terminal.h"
#include "ambula/cli/text_output.h"
#include "ambula/core/text.h"
#include "ambula/io/bids.h"
#include "ambula/io/tap.h"
#include "ambula/therapy/learning.h"

namespace ambula::cli {
namespace {

struct InfoFlags {
  std::string path;
  ReadFlags reading;
};

void print_therapy_model(const TherapyModel& model, const Common& common) {
  const bool has_threshold = detector_of(model).threshold.has_value();
  const LabIdentity& lab = model.lab.identity;
  if (common.json) {
    return print(
        {{"format", "ambula-therapy"},
         {"format_version", kTherapyFormatVersion},
         {"channels", model.channels},
         {"n_trials", model.n_trials},
         {"max_false_assists", model.max_false_detections},
         {"has_threshold", has_threshold},
         {"decoder",
          lab.decoder.empty() ? Json() : Json{{"name", lab.decoder}, {"sha256", lab.sha256}}},
         {"simulated", model.simulated}});
  }
  fmt::print("A model for cued therapy, which has learned from {} trials.\n", model.n_trials);
  fmt::print("  Channels                {}\n", join(model.channels));
  fmt::print("  False detections        at most {:g} of catch trials{}\n",
             model.max_false_detections, has_threshold ? "" : ", once it has seen enough of them");
  if (!lab.decoder.empty())
    fmt::print("It keeps windows for {} (SHA-256 {}), and none of its code.\n",
               printable(lab.decoder), printable(lab.sha256));
  print_notice_if_simulated(model.simulated);
}

void run_info(const InfoFlags& flags, const Common& common) {
  const std::string path = find_one_recording(flags.path, flags.reading.runs);
  if (is_therapy_model_file(path)) return print_therapy_model(load_therapy_model(path), common);
  if (is_model_file(path)) {
    const Model model = load_model(path);
    if (common.json) return print_json(model);
    print_text(model);
    return print_notice_if_simulated(model.simulated);
  }
  const auto reader =
      with_progress(open_recording(path, flags.reading.options()), "Reading", show_progress);
  const RecordingSummary summary = summarise(*reader);
  if (common.json) return print_json(reader->info(), summary);
  print_text(reader->info(), summary);
  print_notice_if_simulated(is_simulated(reader->info()));
}

}  // namespace

Subcommand info_subcommand() {
  const auto flags = std::make_shared<InfoFlags>();
  return {"info", "Show what a recording or a model holds", "ambula info S004R06.edf",
          flags->reading.after_with_folders(
              {{"FILE", "", &flags->path, "A recording, a BIDS folder or a model", true}}),
          [flags](const Common& common) { run_info(*flags, common); }};
}

}  // namespace ambula::cli
