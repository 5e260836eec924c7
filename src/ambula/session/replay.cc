#include "ambula/session/replay.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/core/sha256.h"
#include "ambula/device/simulated_device.h"
#include "ambula/io/block_reader.h"
#include "ambula/io/decoded_channels.h"
#include "ambula/io/summary.h"
#include "ambula/io/tap.h"
#include "ambula/model/model_code.h"
#include "ambula/recipe/onsets.h"
#include "ambula/recipe/spans.h"

namespace ambula {
namespace {

// Missing labels are an error if the user asked for them. If they are the model's own they are only
// a warning, since the loop can still run.
std::vector<IntentSpan> spans_to_score(RecordingInfo info, const Model& model,
                                       const ReplayOptions& options,
                                       std::vector<std::string>& warnings) {
  info.events = with_onsets(info, model.recipe.onsets, options.reopen);
  if (options.classes.empty() && has_labels(info.events, model.recipe.classes))
    return scored_spans(info, model.recipe);
  // A run in closed loop marks what it asked for, whatever labels the model was trained on.
  if (std::vector<IntentSpan> cued = cued_spans(info); options.classes.empty() && !cued.empty())
    return cued;
  const std::vector<ClassRule> classes = options.classes.empty()
                                             ? model.recipe.classes
                                             : with_whole_labels(options.classes, info.events);
  try {
    require_labels(info.events, classes);
  } catch (const InputError& error) {
    if (!options.classes.empty()) throw;
    warnings.push_back(fmt::format("The scores are incomplete: {}", error.what()));
  }
  return intent_spans(find_spans(info, classes), classes);
}

void note_faults(const Model& model, ReplaySummary& summary) {
  for (const auto& [time_s, doubt, is_in_motion] : summary.loop.implausibilities) {
    const Recipe& recipe = is_in_motion ? model.motion->recipe : model.recipe;
    summary.faults.push_back({time_s, doubt.rule().fault, describe(doubt, recipe.signal.channels)});
  }
  if (const std::optional<FaultRecord>& failure = summary.loop.decoder_failure) {
    summary.faults.push_back(*failure);
    std::ranges::stable_sort(summary.faults, {}, &FaultRecord::time_s);
  }
  if (summary.faults.empty()) return;
  const FaultRecord& first = summary.faults[0];
  const size_t n_later = summary.faults.size() - 1;
  summary.warnings.push_back(
      fmt::format("A live run would have been stopped at {:.1f} s{}: {}. {}", first.time_s,
                  n_later > 0 ? fmt::format(", and {} more times", n_later) : "", first.detail,
                  advice_on(first.fault)));
}

}  // namespace

ReplaySummary replay(RecordingReader& reader, const Model& model, const ReplayOptions& options) {
  const RecordingInfo& info = reader.info();
  ReplaySummary summary{.simulated = is_simulated(info), .warnings = info.warnings};
  std::ranges::move(start_code(model), std::back_inserter(summary.warnings));
  Summariser summariser(info.channels);
  Tap tap(reader, [&](const SampleChunk& chunk) { summariser.add(chunk); });
  BlockReader blocks(tap, options.block_samples);
  SimulatedDevice device({.profile = device_profile(model.recipe.control.device_profile)});
  Loop loop(model, blocks.channels(), device,
            spans_to_score(info, model, options, summary.warnings), options.listener);

  loop.follow_switches(info);
  for (const std::string& channel : options.without) loop.leave_out(channel);
  Sha256 hash;
  double n_read = 0;
  for (Block block; blocks.next(block);) {
    loop.push(block);
    hash.add(std::as_bytes(std::span(block.samples)));
    n_read += block.n_samples();
    options.progress("Replaying", n_read / info.n_samples);
  }
  summary.loop = loop.finish();
  note_faults(model, summary);

  for (const auto& warning :
       {find_non_eeg(model.recipe.signal.channels, info.channels).warning,
        describe_gain(summary.loop.gain), loop.stream().note(), summariser.amplitude_warning()}) {
    if (warning) summary.warnings.push_back(*warning);
  }
  if (summary.loop.n_invalid_samples > 0) {
    summary.warnings.push_back(fmt::format(
        "{} samples are NaN, railed, flat or repeated. Each stopped the device until a whole valid "
        "window had come.",
        summary.loop.n_invalid_samples));
  }
  if (summary.loop.decision_ms.count() == 0) {
    summary.warnings.push_back(
        fmt::format("No decision was made: the recording never has {} s of valid signal in a row.",
                    model.recipe.window.length_s));
  }
  if (std::ranges::count(model.training_files, hash.finish(), &TrainingFile::samples_sha256) > 0) {
    summary.warnings.emplace_back(
        "The model was trained on this recording, so these scores flatter it. Replay another.");
  }
  if (!model.weakest_validation().above_chance()) {
    summary.warnings.emplace_back("The model was not above chance when it was trained.");
  }
  return summary;
}

}  // namespace ambula
