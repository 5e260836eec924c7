#include "ambula/io/formats/mat_sides.h"

#include <algorithm>
#include <map>

#include "ambula/core/error.h"
#include "ambula/core/lists.h"
#include "ambula/core/setting.h"
#include "ambula/core/text.h"
#include "ambula/io/formats/mat_events.h"
#include "ambula/io/limits.h"
#include "ambula/io/montage.h"

namespace ambula {
namespace {

std::string describe(const MatSides& sides) {
  return fmt::format("{} trials of {} channels and {} samples", sides.trials.length,
                     sides.channels.length, sides.time.length);
}

// Labels repeat, where the names of channels do not.
bool names_channels(const MatScope& scope, size_t n_channels, const ReadOptions& options) {
  const std::vector<std::string> names = channel_names_in(scope, n_channels);
  return distinct(names).size() == n_channels ||
         parse_montage(options.montage).names.size() == n_channels;
}

MatSides sides_of_trials(std::span<const MatSide> sides, const MatRun& run,
                         const ReadOptions& options, std::vector<std::string>& warnings) {
  // A reading scores 2 for each list that fits it, and 1 if time is the longest of the other sides.
  std::multimap<int, MatSides, std::greater<>> readings;
  std::array<size_t, 3> order{0, 1, 2};
  do {
    const MatSides reading{sides[order[0]], sides[order[1]], sides[order[2]]};
    const bool has_labels =
        !trial_labels_in(run.scope, options.label_column, reading.trials.length).empty();
    const bool has_names = names_channels(run.scope, reading.channels.length, options);
    const bool has_times = !sample_times_in(run.scope, reading.time.length).empty();
    const bool is_longest = (has_labels || reading.time.length >= reading.trials.length) &&
                            (has_names || reading.time.length >= reading.channels.length);
    readings.emplace(2 * (int{has_labels} + int{has_names} + int{has_times}) + int{is_longest},
                     reading);
  } while (std::ranges::next_permutation(order).found);
  const auto [score, best] = *readings.begin();
  const std::string& path = run.arrays[0].path;
  if (readings.count(score) > 1) {
    const MatSides other = std::next(readings.begin())->second;
    if (describe(other) == describe(best))
      fail(
          "'{}' holds {}, and nothing tells its two equal sides apart. Save each trial as a matrix "
          "in a cell array.",
          path, describe(best));
    fail(
        "'{}' has 3 dimensions, and may hold {}, or {}. Name the trials' labels with {}, or the "
        "channels with {}.",
        path, describe(best), describe(other), setting("label_column"), setting("montage"));
  }
  constexpr int kScoreOfTwoLists = 4;
  if (score < kScoreOfTwoLists && run.index == 0)
    warnings.push_back(fmt::format(
        "'{}' is read as {}, since time is taken for the longer side. If that is wrong, save the "
        "labels as 'y' and the channels' names as 'channels'.",
        path, describe(best)));
  return best;
}

}  // namespace

MatSides sides_of(const MatRun& run, const ReadOptions& options,
                  std::vector<std::string>& warnings) {
  const MatEntry& array = run.arrays[0];
  if (run.arrays.size() > 1) return {{array.value.size(), 1}, {run.arrays.size(), 0}};
  // MATLAB stores an array with its first index running fastest. A side of length 1 means nothing.
  std::vector<MatSide> sides;
  size_t step = 1;
  for (const size_t length : array.value.shape()) {
    if (length > 1) sides.push_back({length, step});
    step *= length;
  }
  if (sides.size() > 3)
    fail(
        "'{}' has {} dimensions. Save it as trials, channels and samples, with a label for each "
        "trial.",
        array.path, sides.size());
  if (sides.size() == 3) return sides_of_trials(sides, run, options, warnings);
  sides.resize(2);
  if (sides[0].length < sides[1].length) std::swap(sides[0], sides[1]);
  const auto has_names = [&](const MatSide& side) {
    return names_channels(run.scope, side.length, options);
  };
  // A trial may have fewer samples than channels, and FieldTrip's has a channel in each row.
  if (run.count > 1 && has_names(sides[0]) && (!has_names(sides[1]) || sides[0].step == 1))
    return {sides[1], sides[0]};
  if (array.value.n_dimensions() > 2 && !has_names(sides[1]) && sides[1].length > 1 &&
      !trial_labels_in(run.scope, options.label_column, sides[1].length).empty())
    return {sides[0], {}, sides[1]};
  if (run.count > 1 && sides[1].length == 1 && !has_names(sides[1]) && array.parent().empty())
    fail(
        "'{}' holds {} vectors in cells, which may be channels or trials. Save channels in one "
        "matrix, or name the trials' one channel with {}.",
        array.path, run.count, setting("montage"));
  return {sides[0], sides[1]};
}

std::vector<std::string> channel_names_in(const MatScope& scope, size_t n_channels) {
  for (const std::string_view key : {"channelNames", "clab", "Label", "labels", "channels", "chan",
                                     "chnames", "ch_names", "channel_names", "chan_names"}) {
    const MatValue list = scope.find({key});
    if (list.cell(0).numbers() && list.cell(0).size() > 1) continue;
    if (auto names = list.texts(kMaxChannels); names.size() == n_channels) return names;
  }
  return {};
}

std::vector<double> sample_times_in(const MatScope& scope, size_t n_samples) {
  for (const std::string_view key : {"time", "times", "t"}) {
    const MatValue list = scope.find({key});
    if (list.size() != n_samples || n_samples < 2) continue;
    // OpenBMI's 't' holds the trials' starts, which are whole samples and far apart.
    std::vector<double> times = list.doubles(n_samples);
    if (!times.empty() && std::ranges::is_sorted(times) && (key != "t" || times[0] <= 0))
      return times;
  }
  return {};
}

}  // namespace ambula
