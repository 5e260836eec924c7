#include "ambula/dataset/unfinished.h"

#include <algorithm>

#include "ambula/core/error.h"
#include "ambula/recipe/attempts.h"
#include "ambula/recipe/onsets.h"

namespace ambula {
namespace {

// Another program's recording counts as aborted only if it is shorter than this.
constexpr double kShortRunS = 15;
// Formats round an event's onset and its duration to a sample each.
constexpr double kRoundingSamples = 2.5;

bool has_whole_trial(const RecordingInfo& info, const Recipe& recipe) {
  std::vector<ClassSpan> spans = find_spans(info, fitting_classes(recipe, info.events));
  remove_given_up(info, spans);
  const double needed_s =
      recipe.window.skip_s + recipe.window.length_s - kRoundingSamples / info.sampling_rate_hz;
  return std::ranges::any_of(
      spans, [&](const ClassSpan& span) { return span.end_s - span.onset_s >= needed_s; });
}

// Returns its length in seconds if it was aborted.
std::optional<double> aborted_after_s(const NamedRecording& recording, const Recipe& recipe) {
  RecordingInfo info = recording.open()->info();
  const double duration_s = info.n_samples / info.sampling_rate_hz;
  // A run that never got past waiting to be armed has no event, and only its name tells.
  const bool is_of_study =
      recording.name.ends_with("_eeg.vhdr") && recording.name.find("_run-") != std::string::npos;
  if (duration_s >= kShortRunS && !is_of_study && std::ranges::none_of(info.events, is_trial))
    return {};
  const bool has_trial = with_context(recording.name, [&] {
    info.events = with_onsets(info, recipe.onsets, recording.open);
    return has_whole_trial(info, recipe) ||
           (recipe.motion && has_whole_trial(info, recipe.in_motion()));
  });
  return has_trial ? std::nullopt : std::optional(duration_s);
}

}  // namespace

size_t remove_given_up(const RecordingInfo& recording, std::vector<ClassSpan>& spans) {
  size_t n_trials = 0;
  for (const Event& trial : given_up_trials(recording)) {
    const size_t n_removed = std::erase_if(spans, [&](const ClassSpan& span) {
      return span.event_s >= trial.onset_s && span.event_s - trial.onset_s <= trial.duration_s;
    });
    n_trials += n_removed > 0 ? 1 : 0;
  }
  return n_trials;
}

std::vector<NamedRecording> without_aborted_runs(std::span<const NamedRecording> recordings,
                                                 const Recipe& recipe,
                                                 std::vector<std::string>& warnings) {
  std::vector<NamedRecording> kept;
  std::vector<std::string> skipped;
  for (const NamedRecording& recording : recordings) {
    const auto duration_s =
        recordings.size() > 1 ? aborted_after_s(recording, recipe) : std::nullopt;
    if (!duration_s) {
      kept.push_back(recording);
      continue;
    }
    skipped.push_back(
        fmt::format("{}: it lasts {:.0f} s and holds no finished trial, so it is left out.",
                    recording.name, *duration_s));
  }
  if (kept.empty()) return {recordings.begin(), recordings.end()};
  warnings.insert(warnings.end(), skipped.begin(), skipped.end());
  return kept;
}

}  // namespace ambula
