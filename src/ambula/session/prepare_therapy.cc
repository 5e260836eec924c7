#include "ambula/session/prepare_therapy.h"

#include <algorithm>

#include "ambula/core/electrodes.h"
#include "ambula/core/error.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/platform/filesystem.h"
#include "ambula/recipe/spans.h"
#include "ambula/session/therapy_log.h"
#include "ambula/therapy/cued_decoding.h"

namespace ambula {
namespace {

TherapyModel given_model(const RunRequest& request, bool simulated, PreparedRun& plan) {
  TherapyModel model = load_therapy_model(request.model);
  // No override allows this, since every later run would inherit the model.
  if (model.simulated && !simulated)
    fail("{}: it has learned from the simulated person, and this EEG is real. Leave it out.",
         setting("model", request.model));
  plan.first_notes.push_back(
      {0, kGivenModelNote, filesystem::path(request.model).filename().string()});
  return model;
}

TherapyModel first_model(const RunRequest& request, TherapyStart& start, PreparedRun& plan) {
  if (!request.model.empty()) return given_model(request, start.simulated, plan);
  const std::vector<Channel>& input = plan.source->info().channels;
  if (std::optional<TherapyModel>& own = start.own.model) {
    if (suits(*own, input)) return *std::move(own);
    plan.warnings.push_back(fmt::format(
        "This cap lacks most of the channels that {} has trained with, so learning starts anew. If "
        "it is the wrong cap, exclude this run afterwards.",
        request.name.subject));
  } else if (plan.protocol.therapy.starts_from_others && start.others.empty()) {
    plan.warnings.emplace_back("Nobody else in the study has had therapy to start from.");
  }
  if (!start.others.empty())
    plan.first_notes.push_back(
        {0, "starts_from", fmt::format("{} other people", start.others.size())});
  return new_therapy_model(therapy_channels(input), start.others);
}

}  // namespace

TherapyStart find_therapy_start(const RunRequest& request, const Protocol& protocol,
                                bool simulated) {
  const RunName& name = request.name;
  TherapyStart start{simulated, therapy_history(name.study, name.subject, simulated)};
  if (start.own.model || !protocol.therapy.starts_from_others) return start;
  for (const std::string& subject : list_subjects(name.study)) {
    if (auto other = therapy_history(name.study, subject, simulated).model)
      start.others.push_back(*std::move(other));
  }
  return start;
}

void prepare_therapy(const RunRequest& request, TherapyStart start, PreparedRun& plan) {
  const RecordingInfo& info = plan.source->info();
  // A stream shows only now that it is simulated.
  if (is_simulated(info) && !start.simulated)
    start = find_therapy_start(request, plan.protocol, /*simulated=*/true);
  plan.warnings.insert(plan.warnings.end(), start.own.warnings.begin(), start.own.warnings.end());
  TherapyModel model = first_model(request, start, plan);
  model.max_false_detections = plan.protocol.therapy.max_false_detections;
  model.simulated |= start.simulated;
  const std::string run_id = fmt::format("{}-{}", plan.seed, plan.n_trials_done);
  model.lineage = lineage_after(start.own.lineage, run_id);

  CuedDecoding decoding(model, info.channels);
  if (!decoding.left_out().empty())
    plan.warnings.push_back("Therapy goes on without these channels, which the cap lacks: " +
                            join(decoding.left_out()) + ".");
  for (const std::string& channel : request.left_out_channels) decoding.leave_out(channel);
  for (const std::string& channel : request.bad_channels) {
    if (uses_channel(model, channel)) decoding.leave_out(channel);
  }
  plan.left_out_channels = decoding.left_out();
  plan.first_notes.push_back({0, kTherapyNote, start.simulated ? "simulated" : "real"});
  plan.first_notes.push_back({0, kTherapyRunNote, run_id});
  plan.first_notes.push_back({0, "trials_learned", std::to_string(model.n_trials)});
  plan.therapy = std::make_shared<const TherapyModel>(std::move(model));
}

}  // namespace ambula
